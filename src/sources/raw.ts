import type { DataFrame, Expr } from "nodejs-polars";
import { pl } from "../support/polars.ts";
import type { Located } from "./layout/names.ts";
import type { RawBatch, RawColumn } from "./types.ts";

export type Cell = string | number | boolean | Date | null | undefined;

export const isBlank = (cells: readonly Cell[]): boolean => cells.every((cell) => String(cell ?? "").trim() === "");

/** `count` consecutive row numbers. */
export function numbersFrom(first: number, count: number): Uint32Array {
  const numbers = new Uint32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = first + i;
  return numbers;
}

/** A text column whose value comes from a folder's name. */
export const constantColumn = (value: string | null): Expr => pl.lit(value).cast(pl.String);

/** Wraps a frame that holds the located columns as text, in order, less those that come from folder names. */
export function textBatch(frame: DataFrame, located: Located[], rowNumbers: Uint32Array): RawBatch {
  let position = 0;
  const picks = located.map((column, i) =>
    ("index" in column ? pl.nth(position++) : constantColumn(column.constant)).alias(`c${i}`),
  );
  const columns = located.map(({ name, type }, i): RawColumn => ({
    name,
    type,
    values: pl.col(`c${i}`),
    stored: "text",
  }));
  return { frame: frame.lazy().select(...picks), columns, rowNumbers };
}

export function cellsBatch(rows: readonly (readonly Cell[])[], located: Located[], rowNumbers: number[]): RawBatch {
  const series = located.flatMap((column, i) => {
    if (!("index" in column)) return [];
    const isNumeric = column.type === "number" || column.type === "integer";
    const texts = rows.map((row) => cellText(row[column.index], isNumeric));
    return [pl.Series(`cells${i}`, texts as string[], pl.String)];
  });
  return textBatch(pl.DataFrame(series), located, Uint32Array.from(rowNumbers));
}

export function cellText(cell: Cell, isNumeric = false): string | null {
  if (cell === null || cell === undefined || cell === "") return null;
  // Excel keeps times as fractions of a day, so midnight can arrive a millisecond early.
  if (cell instanceof Date) return new Date(cell.getTime() + 500).toISOString().slice(0, 19).replace("T00:00:00", "");
  const text = String(cell);
  // A stored 1.234 is known to be a fraction. The extra digit keeps it from being taken for a thousand.
  return isNumeric && typeof cell === "number" && /\.\d{3}$/.test(text) ? `${text}0` : text;
}

/** A column as text. Whole floats lose their ".0", so a key matches whichever type a part stored it in. */
export function asText({ values, stored }: RawColumn): Expr {
  if (stored === "text") return values;
  return stored === "float" ? values.cast(pl.String).str.replace(/\.0$/, "") : values.cast(pl.String);
}
