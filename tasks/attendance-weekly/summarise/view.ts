import { type DataFrame, type Grouping, recordsOf, unpackGrid } from "rollcall-etl";
import { mondayOf } from "../dates.ts";
import type { Week } from "../ingest/calendar.ts";
import type { Pupil } from "../join/dimensions.ts";
import type { Params } from "../params.ts";
import { type Register, type Session, byColumn } from "../sessions.ts";
import type { SeenDay } from "../validate/outline.ts";
import type { Validated } from "../validate/school.ts";
import { UNKNOWN, YEAR_GROUPS } from "../year-groups.ts";

/** A date of the register. `week` and `year` are positions in the view's lists. */
export interface Day extends SeenDay {
  date: number;
  week: number;
  year: number;
}

/** One school, as its tables are made from it. */
export interface View {
  register: Register;
  /** The register's rows, and then the current pupils who have no sessions. */
  pupils: Pupil[];
  days: Day[];
  schoolDays: Day[];
  weeks: Week[];
  /** The years that its academic years start in. */
  years: number[];
  /** The position in `GROUPS` that a pupil is counted under, in the year at a position in `years`. */
  groupOf(pupil: number, year: number): number;
}

/** In the order that tables are stored in, which spares sorting them. */
export const GROUPS = [...YEAR_GROUPS, UNKNOWN].sort();
export const UNKNOWN_GROUP = GROUPS.indexOf(UNKNOWN);

/** Steps the recorded year group to an academic year. A leaver does not move up after leaving. */
export function levelAtTheTime({ level, recordedIn, hasLeft }: Pupil, year: number): number | null {
  return level === null ? null : level + (hasLeft ? Math.min(0, year - recordedIn) : year - recordedIn);
}

export function viewOf(roster: DataFrame, calendar: DataFrame, validated: Validated, mode: Params["yearGroup"]): View {
  const [pupils, weeks] = [recordsOf<Pupil>(roster), recordsOf<Week>(calendar)];
  const years = [...new Set(weeks.map(({ year }) => year))].sort((a, b) => a - b);
  const weekAt = new Map(weeks.map(({ week_start }, week) => [week_start, week]));
  const days = recordsOf<SeenDay>(validated.days).map((seen, date) => {
    const week = weekAt.get(mondayOf(seen.day))!;
    return Object.assign(seen, { date, week, year: years.indexOf(weeks[week].year) });
  });
  const groups = pupils.map((pupil) =>
    years.map((year) => {
      // Counting rule 6.
      const level = mode === "recorded" ? pupil.level : levelAtTheTime(pupil, year);
      return GROUPS.indexOf(YEAR_GROUPS[level ?? -1] ?? UNKNOWN);
    }),
  );
  return {
    register: unpackGrid<Session>(validated),
    pupils,
    days,
    schoolDays: days.filter(({ isSchoolDay }) => isSchoolDay),
    weeks,
    years,
    groupOf: (pupil, year) => groups[pupil][year],
  };
}

/** Gathers sessions by year group and week. */
export const byGroupAndWeek = ({ days, groupOf }: View): Grouping => ({
  bins: byColumn(days.map(({ week }) => week)),
  periods: byColumn(days.map(({ year }) => year)),
  groups: GROUPS.length,
  groupOf,
});
