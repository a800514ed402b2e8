export const DAY_MS = 86_400_000;
export const EXCEL_1970 = 25_569;
const MONTHS = "january february march april may june july august september october november december".split(" ");

const HOME_ZONE = "Europe/London";
const MINUTE_MS = 60_000;

export type DateOrder = "day-first" | "month-first";

const CLOCK = /(?:T|,? +)(\d{1,2}):([0-5]\d)(?::[0-6]\d(?:[.,]\d+)?)?(?: ?([ap])m)?/;
const ZONE =
  /(?: ?((?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|z|zulu|bst|(?:etc\/)?(?:utc|uct|gmt)|europe\/london))?(?:\[[\w/]+\])?$/;
const TIME = new RegExp(CLOCK.source + ZONE.source, "i");
const UTC = /^(?:(?:etc\/)?(?:z|zulu|utc|uct|gmt0?|universal|greenwich))?(?:[+-]00?(?::?00)?)?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const NUMERIC = /^(\d{1,2})([-/. ])(\d{1,2})\2(\d{4}|\d\d)$/;

/** Days since 1970, or undefined if the text is no date. Only `order` decides 01/02/2024. */
export function parseDate(text: string, order: DateOrder): number | undefined {
  if (!text.includes(":") && /^\d/.test(text)) return parseDay(text, order);
  const time = TIME.exec(text);
  if (time && Number(time[1]) > 23) return undefined;
  const day = parseDay(withoutTime(text), order);
  if (day === undefined || !time?.[4] || !UTC.test(time[4])) return day;
  const hour = time[3] ? (Number(time[1]) % 12) + (/p/i.test(time[3]) ? 12 : 0) : Number(time[1]);
  return dayOfInstant(day * DAY_MS + (hour * 60 + Number(time[2])) * MINUTE_MS, "UTC");
}

/** The only order that a date such as 13/01/2024 can be in, "either" for 01/02/2024, and nothing for other text. */
export function orderShown(text: string): DateOrder | "either" | undefined {
  const date = withoutTime(text);
  if (!NUMERIC.test(date)) return undefined;
  const [dayFirst, monthFirst] = [parseDay(date, "day-first"), parseDay(date, "month-first")];
  if (dayFirst === undefined) return monthFirst === undefined ? undefined : "month-first";
  return monthFirst === undefined ? "day-first" : "either";
}

/** The date of a timestamp: as its clock shows if it has no zone, and otherwise the date in that zone. */
export function dayOfInstant(milliseconds: number, timeZone?: string): number {
  const day = Math.floor(milliseconds / DAY_MS);
  const minute = Math.floor((milliseconds - day * DAY_MS) / MINUTE_MS);
  // Midnight UTC is a plain date that was stored as an instant.
  if (!timeZone || milliseconds % DAY_MS === 0) return day;
  if (UTC.test(timeZone)) {
    // UTC is how an instant is stored, not where the school is. But 23:59 is how the end of a day is written.
    return minute >= 23 * 60 && minute < 24 * 60 - 1 ? dayOfInstant(milliseconds, HOME_ZONE) : day;
  }
  const [, sign, hours, minutes = 0] = /^(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?$/.exec(timeZone) ?? [];
  if (!sign) return parseDay(clockIn(timeZone).format(Math.floor(milliseconds)), "day-first") ?? day;
  return day + Math.floor((minute + Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes))) / (24 * 60));
}

const clocks = new Map<string, Intl.DateTimeFormat>();

function clockIn(timeZone: string): Intl.DateTimeFormat {
  // Swedish is the locale that writes ISO dates.
  const clock = clocks.get(timeZone) ?? new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short" });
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
