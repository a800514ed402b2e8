import { type Context, type DataFrame, frameOf, groupRows, pl, recordsOf, seriesOf } from "rollcall-etl";
import { type Calendar, calendarFor, fridayOf } from "../ingest/calendar.ts";
import { schoolCounts } from "../counts.ts";
import { dayOf } from "../dates.ts";
import type { Params } from "../params.ts";
import { UNKNOWN } from "../year-groups.ts";

/** What one school's pupil-weeks are summarised with. Kept by school, so that a change at one disturbs no other. */
export type Joined = Record<"school" | "roster" | "weeks" | "counts", DataFrame>;

export const CHARACTERISTICS = ["sex", "free_school_meals", "pupil_premium", "sen", "eal"];

type WeekRow = { organisationkey: string; week: number; monday: number; lastPossibleDay: number | null };
type SchoolRow = { organisationkey: string; organisation_name: string | null; copies: number };

/** Counting rule 5: left joins onto the distinct pupils and weeks, so no session is lost or multiplied. */
export function joinDimensions(
  pupils: DataFrame,
  weeks: DataFrame,
  { sexes, details }: Record<"sexes" | "details", DataFrame>,
  schools: DataFrame,
  days: DataFrame,
  { params, note }: Pick<Context<Pick<Params, "yearGroup" | "asOf">>, "params" | "note">,
): Map<string, Joined> {
  const weekRows = recordsOf<WeekRow>(weeks);
  const lastDay = weekRows.reduce((last, row) => Math.max(last, row.lastPossibleDay ?? -Infinity), -Infinity);
  const lastMonday = weekRows.reduce((last, { monday }) => Math.max(last, monday), 0);
  const asOf = params.asOf ? dayOf(params.asOf) : Number.isFinite(lastDay) ? lastDay : lastMonday;
  const leavingDays = details.getColumn("leavingDay").dropNulls().unique().toArray() as number[];
  const calendar = calendarFor(days, [asOf, ...leavingDays, ...weekRows.map(({ monday }) => fridayOf(monday))]);

  const matched = pupils
    .join(details, { on: "studentkey", how: "left" })
    .join(sexes, { on: "studentkey", how: "left" });
  const rosters = withRecordedYear(matched.sort(["organisationkey", "pupil"]), params.yearGroup, asOf, calendar);
  const years = new Set(weekRows.map(({ monday }) => calendar.yearOf(fridayOf(monday))));
  if (params.yearGroup === "recorded" && years.size > 1) {
    note(
      `Year groups are as recorded now, in all ${years.size} academic years. For each pupil's group at the time, add --param yearGroup=at-the-time.`,
    );
  }

  const named = new Map(recordsOf<SchoolRow>(schools).map((row) => [row.organisationkey, row]));
  const weeksBySchool = groupRows(weekRows, (row) => row.organisationkey);
  const parts = rosters.height > 0 ? (rosters.partitionBy("organisationkey", true, true) as DataFrame[]) : [];
  return new Map(
    parts.map((roster) => {
      const key = roster.getColumn("organisationkey").get(0) as string;
      const school = named.get(key);
      const schoolWeeks = weeksBySchool.get(key)!.map(({ week, monday }) => ({ week, ...calendar.weekOf(monday) }));
      const count = (column: string): number => roster.getColumn(column).nullCount();
      const joined: Joined = {
        school: frameOf({ organisationkey: "text", organisation_name: "text" }, [
          school ?? { organisationkey: key, organisation_name: null },
        ]),
        roster: roster.select(
          pl.col("pupil").cast(pl.UInt32),
          "studentkey",
          "level",
          "recordedIn",
          "hasLeft",
          ...CHARACTERISTICS.map((name) => pl.col(name).fillNull(pl.lit(UNKNOWN))),
        ),
        weeks: frameOf(
          {
            week: "integer",
            week_start: "date",
            iso_year: "integer",
            iso_week: "integer",
            year: "integer",
            academic_year: "text",
            term: "text",
          },
          schoolWeeks,
        ),
        counts: schoolCounts(key, {
          unknown_pupils: count("copies"),
          unknown_year_groups: count("level") - count("copies"),
          // A dimension that is missing altogether has been warned about once already.
          pupils_not_in_dim_student: sexes.height > 0 ? count("sex") : 0,
          repeated_pupils: roster.filter(pl.col("copies").gt(1).or(pl.col("studentCopies").gt(1))).height,
          unknown_school: Number(!school),
          repeated_school: Number((school?.copies ?? 0) > 1),
          weeks_not_in_calendar: days.height > 0 ? schoolWeeks.filter((week) => !week.isInCalendar).length : 0,
        }),
      };
      return [key, joined];
    }),
  );
}

/** Counting rule 6. `recordedIn` is the academic year that a pupil's year group is true of, or null to use it for all. */
function withRecordedYear(roster: DataFrame, mode: Params["yearGroup"], asOf: number, calendar: Calendar): DataFrame {
  const rows = recordsOf<{ leavingDay: number | null; isCurrent: boolean | null }>(
    roster.select("leavingDay", "isCurrent"),
  );
  // A current pupil's leaving date that is still to come is only a plan.
  const leftOn = rows.map(({ leavingDay, isCurrent }) =>
    leavingDay !== null && isCurrent && leavingDay > asOf ? null : leavingDay,
  );
  const years = leftOn.map((day) => (mode === "recorded" ? null : calendar.yearOf(day ?? asOf)));
  return roster.withColumn(seriesOf("recordedIn", "integer", years)).withColumn(
    seriesOf(
      "hasLeft",
      "flag",
      leftOn.map((day) => day !== null),
    ),
  );
}
