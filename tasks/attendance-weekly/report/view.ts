// What one page of the report, or one workbook, may know.
import { type ReportContext, type Tables, distinct, groupRows, plural } from "rollcall-etl";
import { academicYearLabel } from "../../shared/years.ts";
import { dayOf } from "../dates.ts";
import type { ReportParams } from "./params.ts";
import { attending, everyone, isShowable } from "./rates.ts";
import { type Group, type OfSchool, type Rows, type Totals, type Week, narrow, readRows } from "./rows.ts";
import { type School, findSchool, schoolsOf } from "./schools.ts";

export type Publication = Pick<ReportContext, "has" | "run">;

/** One school or all of them: every year, the chosen year, and the year before it. */
export interface View extends Publication {
  schools: School[];
  nameOf(row: OfSchool): string;
  /** Whether there may be other schools, of which the view holds nothing but `trust`. */
  isPart: boolean;
  /** Those of the run's warnings that the view may show. */
  warnings: string[];
  all: Rows;
  now: Rows;
  before: Rows;
  year: string;
  yearBefore: string;
  /** The chosen year's weeks with school in them. */
  mondays: number[];
  /** The year's rows of every school, only ever to be summed. Absent if the sum would give a few pupils away. */
  trust?: { groups: Group[]; weeks: Week[] };
}

export interface Trust {
  schools: School[];
  /** The school that was asked for, or else the only one that there is. */
  only?: School;
  /** Those with a possible session, latest first. */
  yearsOf(school?: School): string[];
  viewOf(school: School | undefined, year: string | undefined): View;
}

export function readTrust(tables: Tables, { has, run, params }: ReportContext<ReportParams>): Trust {
  const rows = readRows(tables, has);
  const schools = schoolsOf(tables);
  const labels = new Map(schools.map(({ key, label }) => [key, label]));
  // A school that was asked for is kept apart even if it is alone, since a warning may be of one that has gone.
  const isAlone = schools.length === 1 && params.school === undefined;
  const only = params.school !== undefined ? findSchool(schools, params.school) : isAlone ? schools[0] : undefined;
  const own = new Map<School, Rows>();
  const rowsOf = (school?: School): Rows => {
    if (!school || isAlone) return rows;
    if (!own.has(school))
      own.set(
        school,
        narrow(rows, (row) => row.organisationkey === school.key),
      );
    return own.get(school)!;
  };
  const weeksByYear = groupRows(rows.weeks, (week) => week.academic_year);
  const groupsByYear = groupRows(everyone(rows), (group) => group.academic_year);

  function viewOf(school: School | undefined, year = ""): View {
    const all = rowsOf(school);
    const yearBefore = academicYearLabel(parseInt(year, 10) - 1);
    const [now, before] = [year, yearBefore].map((wanted) =>
      narrow(all, (row) => (row.academic_year ?? wanted) === wanted),
    );
    const isPart = school !== undefined && !isAlone;
    const groups = groupsByYear.get(year) ?? [];
    return {
      has,
      run,
      schools: school ? [school] : schools,
      nameOf: (row) => labels.get(row.organisationkey)!,
      isPart,
      warnings: (run.warnings ?? []).filter((warning) => !isPart || isOnlyAbout(school, warning, schools)),
      all,
      now,
      before,
      year,
      yearBefore,
      mondays: mondaysOf(now.weeks),
      trust: isPart && hidesTheRest(groups, school) ? { groups, weeks: weeksByYear.get(year) ?? [] } : undefined,
    };
  }

  const yearsOf = (school?: School): string[] =>
    distinct(rowsOf(school).weeks, (week) => week.academic_year)
      .sort()
      .reverse();
  return { schools, only, yearsOf, viewOf };
}

/** A warning that starts with a school's name and a colon names no other school. Any other warning may. */
function isOnlyAbout(school: School, warning: string, schools: School[]): boolean {
  const starts = ({ name }: School): boolean => warning.startsWith(`${name}: `);
  return (
    starts(school) &&
    !schools.some((other) => other !== school && starts(other) && other.name.length >= school.name.length)
  );
}

/** The trust's total less a school's own gives the other schools' figure, which must pass the floor too. */
export const hidesTheRest = (rows: Totals[], { key }: School): boolean =>
  isShowable(rows.filter((row) => row.organisationkey !== key));

export const mondaysOf = (weeks: Week[]): number[] => distinct(weeks, (week) => week.week_start).sort((a, b) => a - b);

export const bySchool = <Row extends OfSchool>(rows: Row[]): Row[][] => [
  ...groupRows(rows, (row) => row.organisationkey).values(),
];

/** Equal for rows of the same schools. */
export const schoolsIn = (rows: OfSchool[]): string =>
  JSON.stringify(distinct(rows, (row) => row.organisationkey).sort());

/** Whether pupils are shown under a later year group than they were in. */
export const isRelabelled = ({ all, run, year }: View): boolean =>
  run.params.yearGroup !== "at-the-time" && all.weeks.some((week) => week.academic_year > year);

/** A pupil who moves between two of the schools is on both rolls, and often under two keys. */
export const nounFor = (groups: Group[]): string => (bySchool(groups).length > 1 ? "enrolment" : "pupil");

export const headcount = (groups: Group[]): string => plural(attending(groups), nounFor(groups));

/** A school year has 38 or 39. */
const FEWEST_WEEKS = 34;

/** Whether every school in one year's rows has marks from September to July. */
export function isWholeYear(weeks: Week[]): boolean {
  const start = parseInt(weeks[0]?.academic_year, 10);
  const isWhole = (mondays: number[]): boolean =>
    mondays.length >= FEWEST_WEEKS &&
    mondays[0] <= dayOf(`${start}-09-21`) &&
    mondays.at(-1)! >= dayOf(`${start + 1}-06-30`);
  return weeks.length > 0 && bySchool(weeks).map(mondaysOf).every(isWhole);
}

/** The sentences that apply, as a paragraph. */
export const prose = (...sentences: (string | false | undefined)[]): string => sentences.filter(Boolean).join(" ");
