// One key has one spelling, whichever program wrote it down as a number. Any other text is left alone: 01 is not 1.
import { InputError } from "../../support/errors.ts";
import type { RawColumn, Reading } from "../types.ts";

/** Excel shows a number of 12 digits or more as 1.23457E+12, and saves in CSV what it shows. */
const [SHORTENED_FROM, DIGITS_SHOWN] = [12, 6];

const WHOLE = /^(-?\d+)(?:\.0+|,00?|,0{4,})$/;
const IN_THOUSANDS = /^[1-9]\d{0,2}(,\d{3})+(\.0+)?$/;
/** Without a point or a sign, 12E45 is as likely to be a code. */
const EXPONENT = /^(\d)(?:[.,](\d+)(e\+?)|(e\+))(\d\d?)$/i;

/** Every key that is changed or refused here is like this. */
export const MAY_BE_RESPELT = /^[-\d,]+[.,][\d.,]+$|^[\d.,]+[eE]\+?\d+$|^\d{12,}$/;

export const isKey = ({ name, type }: Pick<RawColumn, "name" | "type">, { spec }: Reading): boolean =>
  type === "text" && spec.columns[name]?.key === true;

/** A trimmed key in its plainest spelling, or nothing if it is a number that has lost digits. */
export function keyOf(text: string): string | undefined {
  if (!MAY_BE_RESPELT.test(text)) return text.replaceAll("\u00a0", " ");
  if (IN_THOUSANDS.test(text)) return text.replace(/,|\.0+$/g, "");
  const match = EXPONENT.exec(text);
  if (!match) return text.replace(WHOLE, "$1");
  const [, first, fraction = "", mark = match[4], , exponent] = match;
  const [digits, length] = [first + fraction, Number(exponent) + 1];
  if (/[1-9]/.test(digits.slice(length))) return text;
  // Java leaves out only zeros, and writes no plus. So does R below Excel's length, and it writes a small e.
  const isExact = digits.length >= length || mark === "E" || (mark !== "E+" && length < SHORTENED_FROM);
  const whole = digits.padEnd(length, "0").slice(0, length);
  return isExact && Number.isSafeInteger(Number(whole)) ? whole : undefined;
}

/** Returns how to spell a column's keys, having refused them if any two people may have been given the same one. */
export function keyReader(
  texts: string[],
  column: string,
  placeOf: (text: string) => string,
): (text: string) => string {
  const numeric = texts.filter((text) => MAY_BE_RESPELT.test(text));
  const rounded = numeric.find((text) => keyOf(text) === undefined) ?? savedAfterRounding(numeric);
  if (rounded !== undefined) {
    throw new InputError(
      `${placeOf(rounded)}: ${column} is a long number that has been rounded, as Excel does when it shows ` +
        "1.23457E+12, so different people may now share one. Export the file again, and either do not save it in " +
        `Excel or import ${column} there as text.`,
    );
  }
  // Beside 1.001, the point in 1.000 is not a decimal one.
  const isGrouped = numeric.some((text) => /^\d{1,3}\.(?!000)\d{3}$/.test(text));
  return (text) => (isGrouped && /^\d{1,3}\.000$/.test(text) ? text : keyOf(text)!);
}

/** Once 1.23457E+12 is saved as a workbook or given another format, only the zeros of 1234570000000 show it. */
function savedAfterRounding(texts: string[]): string | undefined {
  const long = texts
    .map((text) => keyOf(text)!)
    .filter((key) => key.length >= SHORTENED_FROM && /^[1-9]\d*$/.test(key));
  const digits = long.map((key) => key.replace(/0+$/, "").length);
  const isRounded = digits.every((count) => count <= DIGITS_SHOWN) && digits.includes(DIGITS_SHOWN);
  return isRounded ? texts.find((text) => keyOf(text) === long[0]) : undefined;
}
