import type { Expr, Series } from "nodejs-polars";
import type { ColumnType } from "../dag/source.ts";
import { lookUp, seriesOf } from "../support/frames.ts";
import { pl } from "../support/polars.ts";
import type { Located } from "./layout/names.ts";
import type { Decimals } from "./text/decimals.ts";
import type { Encoded, RawBatch, RawColumn } from "./types.ts";

export type Cell = string | number | boolean | null | undefined;

export const isBlank = (cells: readonly Cell[]): boolean => cells.every((cell) => String(cell ?? "").trim() === "");

/** The first rows of a file or a sheet. */
export interface Head {
  sheet?: string;
  isHidden?: boolean;
  rows: string[][];
}

/** A column whose distinct values may be too many to be worth making strings of. */
export interface Packed extends Encoded {
  size: number;
  /** Each row's code is its own position. */
  isInOrder?: boolean;
  distinct(): Series;
  /** These two are for a column that is still the bytes of a text file. */
  textAt?(code: number): string;
  decimals?(): Decimals;
}

export const isPacked = (encoded: Encoded): encoded is Packed => "distinct" in encoded;

export const sizeOf = (encoded: Encoded): number => (isPacked(encoded) ? encoded.size : encoded.asRead.length);

/** One value as read, with no strings made of the others where that can be helped. */
export const textAt = (encoded: Encoded, code: number): string =>
  (isPacked(encoded) && encoded.textAt ? encoded.textAt(code) : encoded.asRead[code]) ?? "";

export const distinctOf = (encoded: Encoded): Series =>
  isPacked(encoded) ? encoded.distinct() : seriesOf("text", "text", encoded.asRead);

/** A value for each row, from one for each code. */
export const spread = (values: Series, encoded: Encoded): Series =>
  isPacked(encoded) && encoded.isInOrder ? values : lookUp(values, encoded.codes);

/** `count` consecutive row numbers. */
export function numbersFrom(first: number, count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = first + i;
  return numbers;
}

/** A text column whose value comes from a folder's name. */
export const constantColumn = (value: string | null): Expr => pl.lit(value).cast(pl.String);

/** A batch of text columns that are already codes. Polars is given one only if something asks for its `values`. */
export function encodedBatch(
  coded: { name: string; type: ColumnType; encoded: Encoded }[],
  rowNumbers: Uint32Array,
): RawBatch {
  const byName = new Map(coded.map(({ name, encoded }) => [name, encoded]));
  const columns = coded.map(({ name, type, encoded }): RawColumn => ({
    name,
    type,
    stored: "text",
    get values() {
      return pl.exprToLitOrExpr(lookUp(distinctOf(encoded), encoded.codes));
    },
  }));
  return { frame: pl.DataFrame().lazy(), columns, rowNumbers, encoded: ({ name }) => byName.get(name) };
}

type Placed = Extract<Located, { index: number }>;

/** A batch of a table's columns. One that `encode` has nothing for is empty. */
export function tableBatch(
  located: Located[],
  rowNumbers: Uint32Array,
  encode: (column: Placed) => Encoded | undefined,
): RawBatch {
  const same = (value: string | null): Encoded => ({ codes: new Uint8Array(rowNumbers.length), asRead: [value] });
  const columns = located.map((column) => ({
    ...column,
    encoded: "index" in column ? (encode(column) ?? same(null)) : same(column.constant),
  }));
  return encodedBatch(columns, rowNumbers);
}

export function encodeTexts(count: number, textAt: (row: number) => string | null): Encoded {
  const known = new Map<string | null, number>();
  const codes = new Uint32Array(count);
  for (let row = 0; row < count; row++) {
    const text = textAt(row);
    const code = known.get(text);
    if (code === undefined) known.set(text, known.size);
    codes[row] = code ?? known.size - 1;
  }
  return { codes, asRead: [...known.keys()] };
}

export function cellText(cell: Cell, type: ColumnType): string | null {
  if (typeof cell !== "number") return cell === null || cell === undefined || cell === "" ? null : String(cell);
  const text = String(cell);
  // A stored 1.234 is known to be a fraction. The extra digit keeps it from being taken for a thousand.
  return (type === "number" || type === "integer") && /\.\d{3}$/.test(text) ? `${text}0` : text;
}

/** A column as text. Whole numbers lose their ".0", so a key matches whichever type a part stored it in. */
export function asText({ values, stored }: Pick<RawColumn, "values" | "stored">): Expr {
  if (stored === "text") return values;
  return stored === "float" ? values.cast(pl.String).str.replace(/\.0+$/, "") : values.cast(pl.String);
}
