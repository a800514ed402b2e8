import { type DataFrame, type Source, frameOf, pl, plural, recordsOf } from "rollcall-etl";
import { academicYearLabel } from "../../shared/years.ts";
import { believable, isoWeekOf, usualAcademicYear } from "../dates.ts";
import { onceEach, textOf } from "./details.ts";
import { type Warn, readDimension } from "./dimension.ts";

type Day = { day: number; year: number | null; term: string | null };

export async function readCalendar(source: Source, context: Warn): Promise<DataFrame> {
  const days = new Map<number, Day>();
  const repeated = new Set<number>();
  for (const values of await readDimension(source, ["dim_Date", "DateKey"], context, (values) => values)) {
    const day = believable(values.DateKey);
    if (day === null) continue;
    if (days.has(day)) repeated.add(day);
    else days.set(day, { day, year: startOf(values.AcademicYear), term: textOf(values.TermSession) });
  }
  if (repeated.size > 0)
    context.warn(`dim_Date repeats ${plural(repeated.size, "date")}. The first row of each was used.`);
  return frameOf({ day: "integer", year: "integer", term: "text" }, [...days.values()]);
}

/** A lone "2024" could be either end of the year, so only a span is taken. */
const startOf = onceEach((academicYear) => Number(/^\D*(\d{4})\D*\d\d/.exec(academicYear ?? "")?.[1]) || null);

export interface Week {
  week_start: number;
  iso_year: number;
  iso_week: number;
  /** The year that `academic_year` starts in. */
  year: number;
  academic_year: string;
  term: string | null;
  isInCalendar: boolean;
}

export interface Calendar {
  yearOf(day: number): number;
  /** Counting rule 7. */
  weekOf(monday: number): Week;
}

/** Looks up only `wanted`, since the calendar covers a century. Give the Friday of each week. */
export function calendarFor(calendar: DataFrame, wanted: number[]): Calendar {
  const found =
    wanted.length > 0
      ? recordsOf<Day>(
          calendar.filter(
            pl
              .col("day")
              .cast(pl.Float64)
              .isIn([...new Set(wanted)]),
          ),
        )
      : [];
  const days = new Map(found.map((row) => [row.day, row]));
  const yearOf = (day: number): number => days.get(day)?.year ?? usualAcademicYear(day);
  return {
    yearOf,
    weekOf(monday) {
      const friday = days.get(fridayOf(monday));
      const year = yearOf(fridayOf(monday));
      return {
        week_start: monday,
        ...isoWeekOf(monday),
        year,
        academic_year: academicYearLabel(year),
        term: friday?.term ?? null,
        isInCalendar: Boolean(friday),
      };
    },
  };
}

export const fridayOf = (monday: number): number => monday + 4;
