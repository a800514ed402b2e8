import { type Context, type DataFrame, type Source, pl, plural, recordsOf } from "rollcall-etl";
import { academicYearLabel } from "../../shared/years.ts";
import { isoWeekOf, usualAcademicYear } from "../dates.ts";
import { onePerKey } from "./dimensions.ts";

export async function readCalendar(source: Source, context: Pick<Context, "warn">): Promise<DataFrame> {
  const days = onePerKey(await source.read(), "DateKey", "dim_Date", context);
  const repeated = days.filter(pl.col("copies").gt(1)).height;
  if (repeated > 0) context.warn(`dim_Date repeats ${plural(repeated, "date")}. The first row of each was used.`);
  return days.select(
    pl.col("DateKey").cast(pl.Int32).alias("day"),
    // A lone "2024" could be either end of the year, so only a span is taken.
    pl
      .col("AcademicYear")
      .str.extract(/^\D*(\d{4})\D*\d\d/, 1)
      .cast(pl.Int32)
      .alias("year"),
    pl.col("TermSession").alias("term"),
  );
}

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
  type Day = { day: number; year: number | null; term: string | null };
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
