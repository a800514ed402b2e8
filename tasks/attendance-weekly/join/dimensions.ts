import { type Context, type DataFrame, frameOf, groupRows, pl, recordsOf } from "rollcall-etl";
import { schoolCounts } from "../counts.ts";
import { dayOf, mondayOf } from "../dates.ts";
import { type Calendar, calendarFor, fridayOf } from "../ingest/calendar.ts";
import type { Dimensions } from "../ingest/pupils.ts";
import { SCHOOL_TYPES, type School } from "../ingest/schools.ts";
import type { Params } from "../params.ts";
import type { Details } from "../pupils.ts";
import type { SeenDay } from "../validate/outline.ts";
import { bySchool, recordedOn } from "./recorded.ts";
import { rostersOf } from "./roster.ts";
import { daysBehind, moversIn } from "./trust.ts";

/** What one school's register is summarised with. Kept by school, so that a change at one disturbs no other. */
export type Joined = Record<"school" | "roster" | "weeks" | "counts", DataFrame>;

/** A row of `roster`. Its first rows are those of the register. */
export interface Pupil extends Details {
  studentkey: string;
  /** The academic year that the year group is true of. */
  recordedIn: number;
  hasLeft: boolean;
}

const WEEK_TYPES = {
  week_start: "date",
  iso_year: "integer",
  iso_week: "integer",
  year: "integer",
  academic_year: "text",
  term: "text",
} as const;

/** Counting rule 5: only the distinct pupils and weeks are joined, so no session is lost or multiplied. */
export function joinDimensions(
  seenPupils: DataFrame,
  seenDays: DataFrame,
  dimensions: Dimensions,
  schools: DataFrame,
  dates: DataFrame,
  { params, note }: Pick<Context<Pick<Params, "yearGroup" | "asOf">>, "params" | "note">,
): Map<string, Joined> {
  const days = recordsOf<SeenDay>(seenDays);
  const daysOf = groupRows(days, (row) => row.organisationkey);
  const trustDays = distinctDays(days.filter(({ isSchoolDay }) => isSchoolDay));
  const countedMondays = mondaysOf(days.filter(({ sessions }) => sessions > 0));
  const asOf = params.asOf ? dayOf(params.asOf) : (trustDays.at(-1) ?? countedMondays.at(-1)!);

  const nameOnRows = namesOnRows(seenPupils);
  const { enrolments, findings } = rostersOf(seenPupils, dimensions, [...nameOnRows.keys()]);
  const recorded = enrolments.withColumns(...recordedOn(asOf, Boolean(params.asOf)));
  const recordDays = recorded.getColumn("recordedOn").unique().toArray() as number[];
  const calendar = calendarFor(dates, [...recordDays, ...mondaysOf(days).map(fridayOf)]);
  const rosters = bySchool(recorded, recordDays, calendar);
  if (params.yearGroup === "recorded") noteYearsSpanned(countedMondays, calendar, note);

  const named = new Map(recordsOf<School & { copies: number }>(schools).map((row) => [row.organisationkey, row]));
  const movers = moversIn(seenPupils);
  return new Map(
    [...nameOnRows].map(([key, onRows]) => {
      const [listed, ownDays] = [named.get(key), daysOf.get(key)!];
      const name = listed?.organisation_name ?? onRows;
      const countedWeeks = mondaysOf(ownDays.filter(({ sessions }) => sessions > 0)).map(calendar.weekOf);
      const joined: Joined = {
        school: frameOf<Partial<School>>(SCHOOL_TYPES, [{ ...listed, organisationkey: key, organisation_name: name }]),
        roster: rosters.get(key)!,
        weeks: frameOf(WEEK_TYPES, mondaysOf(ownDays).map(calendar.weekOf)),
        counts: schoolCounts(key, {
          ...findings.get(key),
          pupils_moved_in: movers.get(key)?.length ?? 0,
          school_days_behind: daysBehind(ownDays, trustDays),
          unknown_school: Number(!listed && named.size > 0),
          repeated_school: Number((listed?.copies ?? 0) > 1),
          weeks_not_in_calendar: dates.height > 0 ? countedWeeks.filter((week) => !week.isInCalendar).length : 0,
        }),
      };
      return [key, joined];
    }),
  );
}

/** Every school that has a pupil, with any name that its session rows give it. */
function namesOnRows(pupils: DataFrame): Map<string, string | null> {
  const name = pl.col("schoolName");
  const named = pupils.lazy().groupBy(["organisationkey"], true).agg(name.filter(name.isNotNull()).first());
  return new Map(named.collectSync().rows() as [string, string | null][]);
}

const ascending = (numbers: number[]): number[] => [...new Set(numbers)].sort((a, b) => a - b);
const distinctDays = (days: SeenDay[]): number[] => ascending(days.map(({ day }) => day));
const mondaysOf = (days: SeenDay[]): number[] => ascending(days.map(({ day }) => mondayOf(day)));

function noteYearsSpanned(mondays: number[], calendar: Calendar, note: Context["note"]): void {
  const years = new Set(mondays.map((monday) => calendar.yearOf(fridayOf(monday))));
  if (years.size < 2) return;
  note(
    `Year groups are as recorded now, in all ${years.size} academic years. For each pupil's group at the time, add --param yearGroup=at-the-time.`,
  );
}
