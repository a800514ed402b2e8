import type { Expr, Series } from "nodejs-polars";
import type { CodedColumn } from "../../dag/source.ts";
import { countTrue } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { collect } from "../collect.ts";
import type { Conventions } from "../values/conventions.ts";
import { DAY_MS, dayOfInstant, plausibleDay } from "../values/dates.ts";
import { isKey, keyReader } from "../values/keys.ts";
import { asWhole, parseFlag, parseNumber } from "../values/numbers.ts";
import { asText } from "../raw.ts";
import type { Encoded, RawBatch, RawColumn, Reading } from "../types.ts";

/** Reduces columns to codes and distinct values, so that each spelling is parsed once however many rows have it. */
export async function encodeColumns(
  batch: RawBatch,
  columns: RawColumn[],
  reading: Reading,
  conventions: Conventions,
): Promise<CodedColumn[]> {
  const ready = columns.map((column) => batch.encoded?.(column));
  const plans = columns.map((column, i) => (ready[i] ? [] : planFor(column)));
  const fetched = collect(batch, plans.flat(), reading).getColumns();
  const coded: CodedColumn[] = [];
  for (const [i, column] of columns.entries()) {
    const series = fetched.splice(0, plans[i].length);
    const found =
      ready[i] ?? encodeFetched(series, column, () => collect(batch, [categorical(column)], reading).toSeries(0));
    const values = "values" in found ? found.values : await interpret(found, column, batch, reading, conventions);
    coded.push({ codes: found.codes, asRead: found.asRead, values } as CodedColumn);
  }
  return coded;
}

const isTemporal = ({ type, stored }: RawColumn): boolean =>
  type === "date" && (stored === "date" || stored === "timestamp");
const isPlainFlag = ({ type, stored }: RawColumn): boolean =>
  type === "flag" && ["flag", "whole", "float"].includes(stored);
const categorical = (column: RawColumn): Expr => asText(column).cast(pl.Categorical);

function planFor(column: RawColumn): Expr[] {
  const { values, stored } = column;
  if (isTemporal(column)) return [values.cast(pl.Datetime("ms")).cast(pl.Int64).cast(pl.Float64).fillNull(NaN)];
  if (!isPlainFlag(column)) return [categorical(column)];
  return stored === "flag" ? [values, values.not()] : [values.eq(1), values.eq(0)];
}

function encodeFetched(series: Series[], column: RawColumn, asCategories: () => Series): Encoded | CodedColumn {
  if (isTemporal(column)) return encodeInstants(series[0], column);
  if (!isPlainFlag(column)) return encodeCategories(series[0]);
  return encodeFlags(series) ?? encodeCategories(asCategories());
}

/** Two bitmaps are the cheapest way out of Polars. Gives nothing if the column holds more than 0, 1 and null. */
function encodeFlags([isOne, isZero]: Series[]): CodedColumn | undefined {
  if (countTrue(isOne) + countTrue(isZero) + isOne.nullCount() !== isOne.length) return undefined;
  return { codes: codesOf(isOne.cast(pl.UInt16), 2), values: [0, 1, null], asRead: ["0", "1", null] };
}

function codesOf(series: Series, nullCode: number): CodedColumn["codes"] {
  if (series.length === 0) return new Uint16Array();
  const filled = pl.col(series.name).fillNull(pl.lit(nullCode).cast(series.dtype));
  return (series.hasNulls() ? series.toFrame().select(filled).toSeries(0) : series).toTypedArray() as Uint16Array;
}

function encodeCategories(categories: Series): Encoded {
  const physical = categories.cast(pl.UInt32);
  const nullCode = (physical.max() ?? -1) + 1;
  const codes = codesOf(nullCode < 2 ** 16 ? physical.cast(pl.UInt16) : physical, nullCode);
  // Polars numbers categories across the whole process, so they are numbered again from 0.
  const renumbered = new Int32Array(nullCode + 1).fill(-1);
  const firstRows: number[] = [];
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (renumbered[code] < 0) renumbered[code] = firstRows.push(row) - 1;
    codes[row] = renumbered[code];
  }
  return { codes, asRead: categories.gather(firstRows).cast(pl.String).toArray() as (string | null)[] };
}

function encodeInstants(series: Series, { timeZone }: RawColumn): CodedColumn {
  const instants = series.length ? (series.toTypedArray() as Float64Array) : [];
  const codes = new Uint32Array(instants.length);
  const known = new Map<number, number>();
  for (let row = 0; row < instants.length; row++) {
    // Whole seconds are small integers for longer, which a Map finds faster.
    const seconds = Math.floor(instants[row] / 1000);
    const code = known.get(seconds);
    if (code === undefined) known.set(seconds, known.size);
    codes[row] = code ?? known.size - 1;
  }
  const distinct = [...known.keys()].map((seconds) => (Number.isNaN(seconds) ? null : seconds * 1000));
  const isReadable = (instant: number): boolean => plausibleDay(Math.floor(instant / DAY_MS)) !== undefined;
  return {
    codes,
    values: distinct.map((instant) =>
      instant === null ? null : isReadable(instant) ? dayOfInstant(instant, timeZone) : undefined,
    ),
    asRead: distinct.map((instant) =>
      instant === null ? null : (new Date(instant).toJSON()?.replace("T00:00:00.000Z", "") ?? `${instant}`),
    ),
  };
}

export const missingSpellings = ({ spec }: Reading): string[] =>
  ["", ...(spec.missing ?? [])].map((text) => text.toLowerCase());

async function interpret(
  { codes, asRead }: Encoded,
  column: RawColumn,
  batch: RawBatch,
  reading: Reading,
  conventions: Conventions,
): Promise<CodedColumn["values"]> {
  const missing = new Set(missingSpellings(reading));
  // NaN is how pandas and R store a missing number.
  if (column.type !== "text") missing.add("nan");
  const texts = asRead.map((text) => (text === null || missing.has(text.trim().toLowerCase()) ? null : text.trim()));
  const present = texts.filter((text) => text !== null);
  const placeOf = (text: string): string =>
    `${reading.file}${batch.sheet ? ` [${batch.sheet}]` : ""}, row ${batch.rowNumbers[codes.indexOf(texts.indexOf(text))]}`;
  const parse = isKey(column, reading)
    ? keyReader(present, column.name, placeOf)
    : await parserFor(present, column, batch, conventions);
  return texts.map((text) => (text === null ? null : parse(text)));
}

async function parserFor(
  texts: string[],
  column: RawColumn,
  batch: RawBatch,
  conventions: Conventions,
): Promise<(text: string) => string | number | undefined> {
  if (column.type === "text") return (text) => text.replaceAll("\u00a0", " ");
  if (column.type === "flag") return parseFlag;
  if (column.type === "date") return conventions.dateReader(texts);
  const mark = column.stored === "text" ? await conventions.decimalMark(texts, column, batch) : "point";
  const read = (text: string): number | undefined =>
    mark ? parseNumber(text, mark) : (parseNumber(text, "point") ?? parseNumber(text, "comma"));
  return column.type === "number" ? read : (text) => asWhole(read(text), text);
}
