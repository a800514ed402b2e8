import type { ColumnType } from "../../dag/source.ts";
import { cellText } from "../raw.ts";
import { DAY_MS, EXCEL_1970 } from "../values/dates.ts";
import type { Book } from "./book.ts";
import type { Cell } from "./rows.ts";

const DAYS_TO_1904 = 1462;
/** The day after 31 December 9999. */
const END_OF_DATES = 2_958_466;
/** Excel keeps 15 digits of a number, and turns the rest to zeros. */
const KEPT_DIGITS = 15;

export type Wanted = ColumnType | "key";

/** A cell as the text that a CSV file would need to hold, to give the same value in a column of some type. */
export function textOf({ text, style }: Cell, wanted: Wanted, book: Book): string | null {
  // A day number means the same in a cell of any format, and only here is it known where it counts from.
  const isDayNumber = wanted === "date" && book.isFrom1904 && /^[1-7]\d{4}(\.\d+)?$/.test(text);
  const value = style || isDayNumber ? Number(text) : NaN;
  if (text === "" || !Number.isFinite(value)) return text || null;
  const isDate = isDayNumber || (style?.isDate && wanted !== "key");
  if (isDate && value >= 0 && value < END_OF_DATES) return dateText(value, book);
  if (wanted !== "text" && wanted !== "key") return cellText(value, wanted);
  if (value >= 10 ** KEPT_DIGITS) {
    if (/^\d+$/.test(text) && /[1-9]/.test(text.slice(KEPT_DIGITS))) return text;
    // In the form that is refused as a rounded key.
    if (wanted === "key") return value.toExponential(5).toUpperCase();
  }
  return style?.pad && Number.isInteger(value) ? style.pad(value) : String(value);
}

function dateText(serial: number, { isFrom1904 }: Book): string {
  // Excel counts a 29 February 1900 that never was.
  const days = isFrom1904 ? serial + DAYS_TO_1904 : serial < 60 ? serial + 1 : serial;
  // Times are fractions of a day, so midnight can arrive a millisecond early.
  const iso = new Date((days - EXCEL_1970) * DAY_MS + 500).toISOString().slice(0, 19);
  return serial < 1 ? iso.slice(11) : iso.replace("T00:00:00", "");
}
