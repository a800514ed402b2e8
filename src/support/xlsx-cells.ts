// How one column's values become cells, without Excel changing any of them.
import type { CellObject } from "write-excel-file/node";
import { InputError } from "./errors.ts";
import { formatCount } from "./text.ts";

/** A `Date` is read in UTC. */
export type SheetValue = string | number | bigint | boolean | Date | null;

export interface SheetColumn {
  name: string;
  values: SheetValue[];
  /** An Excel number format, such as `0.0%`. Dates have one by default. */
  format?: string;
}

const LONGEST_TEXT = 32_767;
/** Excel keeps 15 digits of a number. */
const LARGEST_WHOLE = 10n ** 15n - 1n;
/** Excel has no earlier dates that are right, and no later ones. */
const [FIRST_DATE, LAST_DATE] = [Date.UTC(1900, 2, 1), Date.UTC(10_000, 0, 1)];
const [NARROWEST, WIDEST] = [9, 70];
/** Room in a header for its filter's button. */
const BUTTON = 4;

/** What XML cannot carry or the library would drop, and an underscore that Excel would take for such an escape. */
const NEEDS_ESCAPE = /(?![\t\n])[\p{Cc}\ufffd-\uffff]|_(?=x[\da-fA-F]{4}_)/gu;

export function textCell(text: string): CellObject {
  const escaped = text.replace(
    NEEDS_ESCAPE,
    (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`,
  );
  // The library looks strings up in a plain object, where it would find `constructor`. It strips the NUL as it writes.
  const value = escaped in Object.prototype ? `\0${escaped}` : escaped;
  // Without the text format, editing such a cell would turn it into a formula, a number or a date.
  return /^\s*[-=+@\d]/.test(text) && text.length < 256
    ? { value, type: String, format: "@" }
    : { value, type: String };
}

/** A width is counted in digits, which are wider than most letters. */
export const linesOf = (text: string, width: number): number =>
  text.split("\n").reduce((sum, line) => sum + Math.max(1, Math.ceil(line.length / (width + 3))), 0);

export interface ColumnLayout {
  width: number;
  headerLines: number;
  isNumeric: boolean;
  wraps: boolean;
  cellAt(row: number): CellObject | null;
}

export function columnLayout({ name, values, format }: SheetColumn, sheet: string): ColumnLayout {
  const hasTimes = values.some((value) => value instanceof Date && value.getTime() % 86_400_000 !== 0);
  const dateFormat = format ?? (hasTimes ? "dd/mm/yyyy hh:mm:ss" : "dd/mm/yyyy");
  const hasLongNumbers = values.some(
    (value) => typeof value === "bigint" && (value > LARGEST_WHOLE || value < -LARGEST_WHOLE),
  );
  const lengthOf = (value: SheetValue): number => {
    if (value instanceof Date) return dateFormat.length + 1;
    if (typeof value !== "number") return String(value ?? "").length * 1.1;
    return format ? formatCount(Math.round(value)).length + format.length : Math.min(String(value).length, 12);
  };
  const longest = values.reduce<number>((most, value) => Math.max(most, lengthOf(value)), 0);
  const wrap = longest > WIDEST;
  const words = name.split(" ");
  // A long header takes more lines sooner than widen a narrow column.
  const header = Math.max(...words.map((word) => word.length), name.length > 12 ? name.length / 2.4 : name.length);
  const width = Math.ceil(Math.min(WIDEST, Math.max(NARROWEST, longest + 3, header + BUTTON)));
  let [headerLines, used] = [1, -1];
  for (const { length } of words) {
    used += 1 + length;
    if (used > width - 2 && used > length) [headerLines, used] = [headerLines + 1, length];
  }

  function cellAt(row: number): CellObject | null {
    const value = values[row];
    if (value == null) return null;
    if (typeof value === "boolean") return { value, type: Boolean };
    if (value instanceof Date) {
      const time = value.getTime();
      if (time >= FIRST_DATE && time < LAST_DATE) return { value, type: Date, format: dateFormat, align: "left" };
      return Number.isNaN(time) ? null : textCell(value.toISOString().replace("T00:00:00.000Z", ""));
    }
    if (typeof value !== "string" && Number.isFinite(Number(value)) && !hasLongNumbers) {
      // The general format shows a long whole number as 1.2E+11.
      const own = format ?? (Number.isInteger(Number(value)) && Math.abs(Number(value)) >= 1e11 ? "0" : undefined);
      return { value: Number(value), type: Number, format: own };
    }
    const text = String(value);
    if (text.length > LONGEST_TEXT) {
      throw new InputError(
        `Row ${formatCount(row + 1)} of ${name} in the sheet ${sheet} has ${formatCount(text.length)} characters, and a cell holds ${formatCount(LONGEST_TEXT)}. Shorten it, or save it as CSV or Parquet.`,
      );
    }
    return wrap ? { ...textCell(text), wrap } : textCell(text);
  }

  const isNumeric = !hasLongNumbers && values.some((value) => typeof value === "number" || typeof value === "bigint");
  return { width, headerLines, isNumeric, wraps: wrap, cellAt };
}
