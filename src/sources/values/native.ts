// Polars types a column of many different values far more quickly than JavaScript can, but only a plain one safely.
import type { Expr, Series } from "nodejs-polars";
import { countTrue, polarsTypes } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { missingSpellings } from "../coded/dictionary.ts";
import { type Packed, asText, textAt } from "../raw.ts";
import type { RawColumn, Reading } from "../types.ts";
import { MAY_BE_RESPELT, isKey } from "./keys.ts";

type Kind = Pick<RawColumn, "name" | "type" | "stored">;

const evaluate = (source: Series, expression: Expr): Series =>
  source.alias("value").toFrame().select(expression).toSeries(0);
const has = (source: Series, pattern: RegExp | string): boolean => countTrue(source.str.contains(pattern)) > 0;

/** Text, trimmed, and numbers that Polars' own cast reads beyond doubt. Nothing for any other column. */
export function typeNatively(source: Series, column: Kind, reading: Reading): Series | undefined {
  const text = asText({ stored: column.stored, values: pl.col("value") });
  if (column.type === "text") {
    // Asking whether there is anything to clean is several times quicker than cleaning.
    const missing = missingSpellings(reading);
    const isClean = column.stored === "text" && !has(source, `^\\s|\\s$|\u00a0|\ufeff|${anyOf(missing)}`);
    // Polars and JavaScript differ on whether these two are spaces.
    if (!isClean && column.stored === "text" && has(source, "[\u0085\ufeff]")) return undefined;
    const cleaned = isClean ? source : evaluate(source, trimmed(text, missing));
    return isKey(column, reading) && has(cleaned, MAY_BE_RESPELT) ? undefined : cleaned;
  }
  if (column.type !== "integer" && column.type !== "number") return undefined;
  const cast = evaluate(source, text.cast(polarsTypes[column.type], false));
  return isBeyondDoubt(source, cast, column, reading) ? cast : undefined;
}

/** The same for the distinct values of a column of numbers that is still the bytes of a text file. */
export function typeDecimals(packed: Packed, type: Kind["type"], reading: Reading): Series | undefined {
  if (!packed.decimals) return undefined;
  const { numbers, places, unread } = packed.decimals();
  const isDoubtful =
    type === "integer" ? places > 1 : !isPointDecimal(reading, Boolean(places & ~0b1001), Boolean(places & 0b1000));
  const isMissing = missingTest(reading);
  if (isDoubtful || !unread.every((code) => isMissing(textAt(packed, code)))) return undefined;
  const values = pl.Series("value", numbers);
  return type === "integer" ? values.cast(pl.Int64, false) : evaluate(values, pl.col("value").fillNan(pl.lit(null)));
}

function missingTest(reading: Reading): (text: string) => boolean {
  const missing = missingSpellings(reading);
  return (text) => missing.includes(text.trim().toLowerCase());
}

/** 1.234 is a thousand in some files, unless another value shows that the point is the decimal mark. */
const isPointDecimal = ({ params }: Reading, hasOtherPlaces: boolean, hasThreePlaces: boolean): boolean =>
  params.decimal !== "comma" && (hasOtherPlaces || !hasThreePlaces);

function trimmed(column: Expr, missing: string[]): Expr {
  const text = column.str.replaceAll("\u00a0", " ", true).str.strip();
  const isMissing = missing.length > 1 ? text.str.contains(anyOf(missing)) : text.eq(pl.lit(""));
  return pl.when(isMissing).then(pl.lit(null).cast(pl.String)).otherwise(text);
}

/** Ignoring case. One pattern is several times quicker than lowering the case of every value. */
const anyOf = (spellings: string[]): string =>
  `(?i)^(?:${spellings.map((spelling) => spelling.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})$`;

function isBeyondDoubt(source: Series, cast: Series, { type, stored }: Kind, reading: Reading): boolean {
  if (cast.nullCount() > source.nullCount()) {
    const failed = source.filter(cast.isNull()).unique().dropNulls().cast(pl.String).toArray() as string[];
    if (!failed.every(missingTest(reading))) return false;
  }
  if (type === "integer") return true;
  if (countTrue(cast.isFinite()) + cast.nullCount() < cast.length) return false;
  if (stored !== "text") return true;
  const hasOtherPlaces = has(source, /\.(\d\d?|\d{4,})$/);
  return isPointDecimal(reading, hasOtherPlaces, !hasOtherPlaces && has(source, /\.\d{3}$/));
}
