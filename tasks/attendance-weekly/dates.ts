// Dates here are days since 1970, which was a Thursday. Polars has no ISO year, so weeks are worked out by hand.
const DAY_MS = 86_400_000;

export const dayOf = (iso: string): number => Date.parse(iso) / DAY_MS;

export const isoOf = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);

/** An earlier date is a placeholder or a slip, such as Excel's 1900. */
const EARLIEST_DAY = dayOf("1990-01-01");

/** A date as the reader gave it, or null if it is missing, unreadable or too early to be true. */
export const believable = (day: unknown): number | null =>
  typeof day === "number" && day >= EARLIEST_DAY ? day : null;

export const mondayOf = (day: number): number => day - ((((day + 3) % 7) + 7) % 7);

/** A week belongs to the year of its Thursday. */
export function isoWeekOf(monday: number): { iso_year: number; iso_week: number } {
  const thursday = monday + 3;
  const year = new Date(thursday * DAY_MS).getUTCFullYear();
  return { iso_year: year, iso_week: Math.floor((thursday - Date.UTC(year, 0, 1) / DAY_MS) / 7) + 1 };
}

/** 4 January is always in week 1. */
export const mondayOfIsoWeek = (year: number, week: number): number =>
  mondayOf(Date.UTC(year, 0, 4) / DAY_MS) + 7 * (week - 1);

/** The year that a day's academic year starts in, taking it to turn on 1 August. */
export function usualAcademicYear(day: number): number {
  const date = new Date(day * DAY_MS);
  return date.getUTCFullYear() - (date.getUTCMonth() < 7 ? 1 : 0);
}

export const usualStartOfYear = (day: number): number => Date.UTC(usualAcademicYear(day), 7, 1) / DAY_MS;
