import { type Expr, pl } from "rollcall-etl";

const float = (value: Expr | string): Expr => (typeof value === "string" ? pl.col(value) : value).cast(pl.Float64);

/** Null where the denominator is 0. */
export const ratio = (part: Expr | string, whole: Expr | string): Expr =>
  pl
    .when(float(whole).neq(0))
    .then(float(part).div(float(whole)))
    .otherwise(pl.lit(null));

export const percentage = (part: Expr | string, whole: Expr | string): Expr => ratio(float(part).mul(100), whole);

/** A sum that is null if any part of it is, where a plain sum would pass off a partial total as the whole. */
export const strictSum = (column: string): Expr =>
  pl
    .when(pl.col(column).isNull().sum().eq(0))
    .then(pl.col(column).cast(pl.Int64).sum())
    .otherwise(pl.lit(null))
    .alias(column);

/** A sum of the values there are, and null when there are none. */
export const sumOrNull = (column: string): Expr =>
  pl.when(pl.col(column).count().gt(0)).then(pl.col(column).sum()).otherwise(pl.lit(null)).alias(column);

/** The first that is not null. */
export const firstKnown = (...values: Expr[]): Expr => values.reduce((known, next) => known.fillNull(next));
