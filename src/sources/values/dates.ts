export const DAY_MS = 86_400_000;
const EXCEL_1970 = 25_569;
const MONTHS = "january february march april may june july august september october november december".split(" ");

export const HOME_ZONE = "Europe/London";

export type DateOrder = "day-first" | "month-first";

const TIME = /(?:T|,? +)(\d{1,2}):[0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?))?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const NUMERIC = /^(\d{1,2})([-/. ])(\d{1,2})\2(\d{4}|\d\d)$/;

/** Days since 1970, or undefined if the text is no date. Only `order` decides 01/02/2024. */
export function parseDate(text: string, order: DateOrder): number | undefined {
  if (!text.includes(":") && /^\d/.test(text)) return parseDay(text, order);
  const time = TIME.exec(text);
  if (time && Number(time[1]) > 23) return undefined;
  const day = parseDay(withoutTime(text), order);
  const isUtcEleven = time && /23:00(:00([.,]0+)?)? ?(z|utc|gmt|\+00(:?00)?)$/i.test(text);
  return day !== undefined && isUtcEleven ? dayOfInstant((day + 23 / 24) * DAY_MS, HOME_ZONE) : day;
}

/** The only order that a date such as 13/01/2024 can be in, "either" for 01/02/2024, and nothing for other text. */
export function orderShown(text: string): DateOrder | "either" | undefined {
  const date = withoutTime(text);
  if (!NUMERIC.test(date)) return undefined;
  const [dayFirst, monthFirst] = [parseDay(date, "day-first"), parseDay(date, "month-first")];
  if (dayFirst === undefined) return monthFirst === undefined ? undefined : "month-first";
  return monthFirst === undefined ? "day-first" : "either";
}

/**
 * The date of a timestamp. A date stored as an instant is local midnight, which in a British summer is 23:00 UTC on the
 * day before, so an instant that is exactly midnight in `timeZone` takes its date there.
 */
export function dayOfInstant(milliseconds: number, timeZone?: string): number {
  const day = Math.floor(milliseconds / DAY_MS);
  if (!timeZone || milliseconds % DAY_MS === 0) return day;
  const [, date, time] = /^(\S+) (\S+)$/.exec(clockIn(timeZone).format(Math.round(milliseconds))) ?? [];
  return timeZone !== HOME_ZONE || time === "00:00:00" ? (parseDay(date, "day-first") ?? day) : day;
}

const clocks = new Map<string, Intl.DateTimeFormat>();

function clockIn(timeZone: string): Intl.DateTimeFormat {
  // Swedish is the locale that writes ISO dates.
  const clock =
    clocks.get(timeZone) ?? new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
  clocks.set(timeZone, clock);
  return clock;
}

const withoutTime = (text: string): string => text.replace(TIME, "").replace(WEEKDAY, "");

function parseDay(text: string, order: DateOrder): number | undefined {
  let match = /^(\d{4})([-/.])(\d{1,2})\2(\d{1,2})$/.exec(text) ?? /^(\d{4})()(\d\d)(\d\d)(?:\.0+)?$/.exec(text);
  if (match) return dayOf(match[1], Number(match[3]), match[4]);
  if ((match = NUMERIC.exec(text))) {
    const [day, month] = order === "day-first" ? [match[1], match[3]] : [match[3], match[1]];
    return dayOf(match[4], Number(month), day);
  }
  if ((match = /^(\d{1,2})(?:st|nd|rd|th)?[-/. ]*([a-z]{3,})[-/., ]*(\d{4}|\d\d)$/i.exec(text))) {
    return dayOf(match[3], monthNumber(match[2]), match[1]);
  }
  if ((match = /^([a-z]{3,})\.? +(\d{1,2})(?:st|nd|rd|th)?,? +(\d{4})$/i.exec(text))) {
    return dayOf(match[3], monthNumber(match[1]), match[2]);
  }
  // A spreadsheet may format the key 20240912 as a number in the millions.
  if (/^\d\d([,.\s])\d{3}\1\d{3}$/.test(text)) return parseDay(text.replace(/\D/g, ""), order);
  // Excel's day numbers, from 1927 to 2119. A fraction is the time.
  return /^[1-7]\d{4}([.,]\d+)?$/.test(text) ? parseInt(text, 10) - EXCEL_1970 : undefined;
}

const monthNumber = (name: string): number => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;

function dayOf(yearText: string, month: number, dayText: string): number | undefined {
  const written = Number(yearText);
  const year = yearText.length === 2 ? written + (written < 70 ? 2000 : 1900) : written;
  const date = new Date(Date.UTC(year, month - 1, Number(dayText)));
  const isReal = date.getUTCMonth() === month - 1 && date.getUTCDate() === Number(dayText);
  return isReal && year === date.getUTCFullYear() ? plausibleDay(date.getTime() / DAY_MS) : undefined;
}

const [EARLIEST, LATEST] = [Date.UTC(1900, 0, 1) / DAY_MS, Date.UTC(2199, 11, 31) / DAY_MS];

/** Years outside 1900 to 2199 are slips of the keyboard, or placeholders such as 9999-12-31. */
export const plausibleDay = (day: number): number | undefined => (day >= EARLIEST && day <= LATEST ? day : undefined);
