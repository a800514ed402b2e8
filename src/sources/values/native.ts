// Polars types a column of many different values far more quickly than JavaScript can, but only a plain one safely.
import type { Expr, Series } from "nodejs-polars";
import { countTrue, polarsTypes } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { missingSpellings } from "../coded/dictionary.ts";
import { asText } from "../raw.ts";
import type { RawColumn, Reading } from "../types.ts";
import { MAY_BE_RESPELT, isKey } from "./keys.ts";

type Kind = Pick<RawColumn, "name" | "type" | "stored">;

const evaluate = (source: Series, expression: Expr): Series =>
  source.alias("value").toFrame().select(expression).toSeries(0);
const has = (source: Series, pattern: RegExp): boolean => countTrue(source.str.contains(pattern)) > 0;

/** Text, trimmed, and numbers that Polars' own cast reads beyond doubt. Nothing for any other column. */
export function typeNatively(source: Series, column: Kind, reading: Reading): Series | undefined {
  const text = asText({ stored: column.stored, values: pl.col("value") });
  if (column.type === "text") {
    const cleaned = evaluate(source, trimmed(text, missingSpellings(reading)));
    return isKey(column, reading) && has(cleaned, MAY_BE_RESPELT) ? undefined : cleaned;
  }
  if (column.type !== "integer" && column.type !== "number") return undefined;
  const cast = evaluate(source, text.cast(polarsTypes[column.type], false));
  return isBeyondDoubt(source, cast, column, reading) ? cast : undefined;
}

function trimmed(column: Expr, missing: string[]): Expr {
  const text = column.str.replaceAll("\u00a0", " ", true).str.strip();
  const isMissing = missing.length > 1 ? isSpeltAs(text, missing) : text.eq(pl.lit(""));
  return pl.when(isMissing).then(pl.lit(null).cast(pl.String)).otherwise(text);
}

/** Ignoring case. One pattern is several times quicker than lowering the case of every value. */
const isSpeltAs = (text: Expr, spellings: string[]): Expr =>
  text.str.contains(
    `(?i)^(?:${spellings.map((spelling) => spelling.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})$`,
  );

function isBeyondDoubt(source: Series, cast: Series, { type, stored }: Kind, reading: Reading): boolean {
  if (cast.nullCount() > source.nullCount()) {
    const missing = missingSpellings(reading);
    const failed = source.filter(cast.isNull()).unique().dropNulls().cast(pl.String).toArray() as string[];
    if (!failed.every((text) => missing.includes(text.trim().toLowerCase()))) return false;
  }
  if (type === "integer") return true;
  if (countTrue(cast.isFinite()) + cast.nullCount() < cast.length) return false;
  if (stored !== "text") return true;
  // 1.234 is a thousand in some files, unless another value shows that the point is the decimal mark.
  return reading.params.decimal !== "comma" && (has(source, /\.(\d\d?|\d{4,})$/) || !has(source, /\.\d{3}$/));
}
