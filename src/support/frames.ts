import type { DataFrame, DataType, Expr, LazyDataFrame, Series } from "nodejs-polars";
import { ACCEPTED, exactly } from "./exact.ts";
import { pl } from "./polars.ts";

type Codes = Uint8Array | Uint16Array | Uint32Array;

/** Integers are signed and 64 bits wide, so that every reader takes them. */
export const polarsTypes = {
  text: pl.String,
  integer: pl.Int64,
  number: pl.Float64,
  date: pl.Date,
  flag: pl.Bool,
} satisfies Record<string, DataType>;

type TypeName = keyof typeof polarsTypes;

/**
 * A typed column from plain values, each converted exactly or refused. A date may be days since 1970. Unlike
 * `pl.Series`, it never guesses from the values.
 */
export function seriesOf(name: string, type: TypeName, values: readonly unknown[]): Series {
  // Taking values into Polars costs as much for nulls as for any others.
  if (values.length > 1 && values.every((value) => value == null))
    return seriesOf(name, type, [null]).extendConstant(null as never, values.length - 1);
  const convert = exactly[type];
  let hasLongIntegers = false;
  const cells: unknown[] = [];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    const cell = value == null ? null : convert(value);
    hasLongIntegers ||= typeof cell === "bigint";
    cells.push(cell);
    if (cell !== undefined) continue;
    // The value itself is not shown, because it may be a name and errors are logged.
    const kind = value instanceof Date ? "Date" : typeof value;
    throw new TypeError(
      `Column ${name}, row ${index + 1}: this ${kind} cannot be stored exactly as ${type}. Give ${ACCEPTED[type]}.`,
    );
  }
  if (type === "text") return pl.Series(name, cells as string[], pl.String);
  if (hasLongIntegers) return seriesOf(name, "text", cells).cast(pl.Int64, true);
  const series = pl.Series(name, cells as number[], pl.Float64);
  return (type === "date" ? series.cast(pl.Int32) : series).cast(polarsTypes[type]);
}

/** A frame from plain records, with the same columns and types even when there are no records. */
export function frameOf<Row>(types: { [Name in keyof Row]?: TypeName }, rows: readonly Row[]): DataFrame {
  const columns = Object.entries(types) as [keyof Row & string, TypeName][];
  return pl.DataFrame(
    columns.map(([name, type]) =>
      seriesOf(
        name,
        type,
        rows.map((row) => row[name]),
      ),
    ),
  );
}

/** Exactly one file: a `*` in its path is no pattern, and its folders add no columns. */
export const scanParquetFile = (path: string): LazyDataFrame =>
  pl.scanParquet(path, { glob: false, hivePartitioning: false });

/** `values[code]` for each code. */
export function lookUp(values: Series, codes: Codes): Series {
  if (codes.length === 0) return values.slice(0, 0);
  return pl
    .DataFrame([pl.Series("code", codes)])
    .select(pl.exprToLitOrExpr(values).gather(pl.col("code").cast(pl.UInt32)).alias(values.name))
    .toSeries(0);
}

/** Stacks frames that have the same columns. Where a column's types differ, the wider one is taken. */
export function stack(frames: readonly DataFrame[]): DataFrame {
  if (frames.length === 1) return frames[0];
  return pl
    .concat(
      frames.map((frame) => frame.lazy()),
      { how: "verticalRelaxed", rechunk: false },
    )
    .collectSync();
}

const DATE_FORMS = {
  days: (dates: Series): unknown[] => dates.cast(pl.Int32).toArray(),
  text: (dates: Series): unknown[] => dates.cast(pl.String).toArray(),
  Date: (dates: Series): unknown[] =>
    DATE_FORMS.days(dates).map((day) => (day === null ? null : new Date(Number(day) * 86_400_000))),
};

/**
 * A frame's rows as plain records. Only for small frames. Each date is days since 1970, unless `dates` asks for text
 * such as 2024-09-02, or for a Date at midnight UTC.
 */
export function recordsOf<Row>(frame: DataFrame, { dates = "days" }: { dates?: keyof typeof DATE_FORMS } = {}): Row[] {
  const columns = frame.getColumns().map((series) => {
    const values = series.dtype.equals(pl.Date) ? DATE_FORMS[dates](series) : (series.toArray() as unknown[]);
    return [series.name, values] as const;
  });
  // Copies of one record share its shape, and are far quicker to fill than empty ones.
  const blank: Record<string, unknown> = Object.fromEntries(columns.map(([name]) => [name, null]));
  const rows = Array.from({ length: frame.height }, () => ({ ...blank }));
  for (const [name, values] of columns)
    for (let index = 0; index < rows.length; index++) if (values[index] !== null) rows[index][name] = values[index];
  return rows as Row[];
}

/** Groups rows by a key, in the order that the keys first appear. */
export function groupRows<Row, Key>(rows: Iterable<Row>, keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (groups.get(key)?.push(row) === undefined) groups.set(key, [row]);
  }
  return groups;
}

/** Interpolated, as SQL's `quantile_cont` and Excel's are. The binding takes the method but does not declare it. */
export const quantile = (values: Expr, fraction: number): Expr =>
  (values.quantile as (fraction: number, method: string) => Expr)(fraction, "linear");

/** `Series.sum` of flags gives a flag, not a count. */
export const countTrue = (flags: Series): number =>
  Number(flags.alias("flag").toFrame().select(pl.col("flag").sum()).row(0)[0]);

/** How many values lie more than 1.5 interquartile ranges outside the quartiles. */
export function countOutliers(values: Expr): Expr {
  const [lower, upper] = [quantile(values, 0.25), quantile(values, 0.75)];
  const fence = upper.sub(lower).mul(1.5);
  return values
    .lt(lower.sub(fence))
    .or(values.gt(upper.add(fence)))
    .sum();
}
