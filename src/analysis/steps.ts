// What `explore` can do to its working copy. What the user types only ever becomes a literal, never an expression.
import type { DataFrame, Expr, Series } from "nodejs-polars";
import type { ColumnType } from "../dag/source.ts";
import { parseDate } from "../sources/values/dates.ts";
import { parseFlag, parseNumber } from "../sources/values/numbers.ts";
import { polarsTypes } from "../support/frames.ts";
import { pl } from "../support/polars.ts";
import { typeOf } from "./dataset.ts";
import { MISSING } from "./inputs/infer.ts";

export const COMPARISONS = ["=", "≠", "<", ">", "contains", "starts with"] as const;
export const AGGREGATES = ["sum", "mean", "median", "min", "max"] as const;

export type Comparison = (typeof COMPARISONS)[number];

export const isTextual = (comparison: Comparison): boolean => comparison === "contains" || comparison === "starts with";

/** By position, because Polars takes a name such as `*` for a pattern. */
const columnOf = (frame: DataFrame, name: string): Expr => pl.nth(frame.columns.indexOf(name));

/** What was typed, as a value of a column's type. Nothing if it is not one. */
export function literalOf(text: string, type: ColumnType): Expr | undefined {
  if (type === "text") return pl.lit(text);
  const parsers = {
    date: (typed: string) => parseDate(typed, "day-first"),
    flag: parseFlag,
    number: (typed: string) => parseNumber(typed, "point"),
  };
  const value = parsers[type === "integer" ? "number" : type](text.trim());
  if (value === undefined) return undefined;
  return type === "date" || type === "flag" ? pl.lit(value).cast(pl.Int32).cast(polarsTypes[type]) : pl.lit(value);
}

export function filterRows(frame: DataFrame, name: string, comparison: Comparison, text: string): DataFrame {
  const column = columnOf(frame, name);
  const lowered = column.cast(pl.String).str.toLowerCase();
  const value = (): Expr => literalOf(text, typeOf(frame.getColumn(name)))!;
  const tests: Record<Comparison, () => Expr> = {
    "=": () => column.eq(value()),
    // A missing value is not the one named, so it stays.
    "≠": () => column.neq(value()).fillNull(true),
    "<": () => column.lt(value()),
    ">": () => column.gt(value()),
    contains: () => lowered.str.contains(pl.lit(text.toLowerCase()), true),
    "starts with": () => lowered.str.startsWith(pl.lit(text.toLowerCase())),
  };
  return frame.filter(tests[comparison]());
}

/** True for null, NaN, and text that is empty or spells "not available". */
function isMissing(column: Expr, type: ColumnType): Expr {
  if (type === "number") return column.isNull().or(column.cast(pl.Float64).isNan());
  if (type !== "text") return column.isNull();
  return column
    .cast(pl.String)
    .str.strip()
    .str.toLowerCase()
    .isIn(["", ...MISSING])
    .fillNull(true);
}

export type Filling = "mean" | "median" | "commonest" | { text: string };

export function fillMissing(frame: DataFrame, name: string, filling: Filling): DataFrame {
  const type = typeOf(frame.getColumn(name));
  const column = columnOf(frame, name);
  const present = column.filter(isMissing(column, type).not());
  const statistics = { mean: present.mean(), median: present.median(), commonest: present.mode().sort().first() };
  const value = typeof filling === "string" ? statistics[filling] : literalOf(filling.text, type)!;
  return frame.withColumns(pl.when(isMissing(column, type)).then(value).otherwise(column).alias(name));
}

export function groupRowsBy(
  frame: DataFrame,
  keys: string[],
  measure?: { name: string; aggregate: (typeof AGGREGATES)[number] },
): DataFrame {
  const free = (name: string): string => (keys.includes(name) ? free(`${name}_`) : name);
  const measures = [pl.len().alias(free("rows"))];
  if (measure) {
    const column = columnOf(frame, measure.name);
    const result = pl.when(column.count().gt(0)).then(column[measure.aggregate]()).otherwise(pl.lit(null));
    measures.push(result.alias(free(`${measure.aggregate}_${measure.name}`)));
  }
  const grouped = frame
    .lazy()
    .groupBy(keys.map((key) => columnOf(frame, key)))
    .agg(...measures);
  return grouped
    .sort(
      keys.map((_, i) => pl.nth(i)),
      false,
      true,
    )
    .collectSync();
}

export const sortRows = (frame: DataFrame, name: string, descending: boolean): DataFrame =>
  frame.sort([columnOf(frame, name)], descending, true, true);

/** A column's values as text, in order. */
export const distinctTexts = (series: Series): string[] =>
  series.dropNulls().unique().sort().cast(pl.String).toArray() as string[];
