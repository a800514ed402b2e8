// SQL that writes a value as text, for each format.
import { isDecimal, isNested, isTimestamp, kindOf } from "../sql/types.ts";

const isFloat = (type: string): boolean => type === "DOUBLE" || type === "FLOAT";
const isZoned = (type: string): boolean => type === "TIMESTAMP WITH TIME ZONE";

/** What a spreadsheet would run as a formula. */
const FORMULA = String.raw`^([\s\p{Z}\x{0b}\x{85}]*[=+\-@＝＋－＠]|[\t\r])`;

/** Exact, and as short as that allows. */
export function plainText(value: string, type: string): string {
  if (isNested(type)) return `to_json(${value})::VARCHAR`;
  if (!isFloat(type)) return `${value}::VARCHAR`;
  const finite = type === "DOUBLE" ? `to_json(${value})` : value;
  return `CASE WHEN isnan(${value}) THEN 'NaN' WHEN isinf(${value}) THEN ${value}::VARCHAR ELSE ${finite}::VARCHAR END`;
}

/** The same, but every timestamp of a column has as many digits as the next. */
export function fixedText(value: string, type: string): string {
  if (!isTimestamp(type)) return plainText(value, type);
  const fraction = type === "TIMESTAMP_NS" ? "%n" : "%f";
  return `strftime(${isZoned(type) ? `${value}::TIMESTAMP` : value}, '%Y-%m-%d %H:%M:%S.${fraction}${isZoned(type) ? "+00:00" : ""}')`;
}

/** An apostrophe in front keeps a cell as text. Numbers are not text, so negative ones are left alone. */
export function csvCell(value: string, type: string): string {
  const text = fixedText(value, type);
  if (kindOf(type) !== "text") return `coalesce(${text}, '')`;
  const safe = `if(regexp_matches(${text}, '${FORMULA}'), '''' || ${text}, ${text})`;
  const quoted = `'"' || replace(${safe}, '"', '""') || '"'`;
  return String.raw`coalesce(if(regexp_matches(${text}, '^$|[,"\r\n]'), ${quoted}, ${safe}), '')`;
}

export const jsonValue = (value: string, type: string): string =>
  `coalesce(${jsonOrNull(value, type)}::VARCHAR, 'null')`;

function jsonOrNull(value: string, type: string): string {
  if (isFloat(type)) return `if(isfinite(${value}), ${plainText(value, type)}, NULL)`;
  // As text, so that no reader rounds it.
  if (isDecimal(type)) return `to_json(${value}::VARCHAR)`;
  if (isZoned(type)) return `to_json(replace(${inThousandths(`${value}::TIMESTAMP`)}, ' ', 'T') || '+00:00')`;
  if (isTimestamp(type) || type === "TIME") return `to_json(${inThousandths(value)})`;
  if (type === "INTERVAL") return `to_json(${duration(value)})`;
  return `to_json(${value})`;
}

/** A fraction of a second has 3, 6 or 9 digits. */
function inThousandths(value: string): string {
  const text = `${value}::VARCHAR`;
  return `${text} || repeat('0', (9 - length(split_part(${text}, '.', 2))) % 3)`;
}

/** ISO 8601, where it has a length in seconds. Months have none. */
function duration(value: string): string {
  const seconds = String.raw`regexp_replace(abs(epoch(${value}))::VARCHAR, '\.0$', '')`;
  const iso = `if(epoch(${value}) < 0, '-PT', 'PT') || ${seconds} || 'S'`;
  return `if(year(${value}) = 0 AND month(${value}) = 0, ${iso}, ${value}::VARCHAR)`;
}
