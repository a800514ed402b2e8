import { type DataFrame, formatCount, frameOf, groupRows, plural, recordsOf, stack } from "rollcall-etl";
import { type CheckName, type CountRow, GAP_CHECKS } from "../counts.ts";
import { type NamedSchool, listOf, nameOf } from "../wording.ts";

type QualityRow = CountRow & NamedSchool & { detail: string | null };

/** A warning about the whole trust names this many schools. The table has them all. */
const SCHOOLS_NAMED = 12;

/** The findings that need only a count to be understood. The others come with a sentence of their own. */
const ROUTINE: { [Name in CheckName]?: [noun: string, rest: string] } = {
  half_days: ["pupil-day", "with only one session, counted as found"],
  incomplete_flags: ["row", "with a missing flag and no known mark to fill it, counted as 0"],
  contradictory_flags: [
    "row",
    "with flags that contradict each other, counted by the mark, or quarantined if there is none",
  ],
  flags_against_mark: ["row", "with flags that contradict the mark, counted by the flags"],
  absences_without_marks: ["absence", "with no known mark, so no reason for absence can be given"],
  absences_of_unknown_kind: [
    "absence",
    "not said to be authorised or unauthorised, so left out of the absences and reasons",
  ],
  unknown_pupils: ["pupil", "not in dim_StudentExtended, counted under year group Unknown"],
  unknown_year_groups: ["pupil", "with no readable year group, counted under Unknown"],
  pupils_not_in_dim_student: ["pupil", "not in dim_Student, counted under sex Unknown"],
  repeated_pupils: ["pupil", "with several dimension rows: the current or latest was used"],
  borrowed_pupils: [
    "pupil",
    "with no dimension row at this school, described by another school's row for the same key",
  ],
  pupils_moved_in: ["pupil", "from another of the trust's schools in mid-year, counted as an enrolment at each"],
  repeated_school: ["school", "with several rows in dim_Organisation: the first was used"],
  weeks_not_in_calendar: ["school-week", "outside dim_Date, given no term"],
};

function routine(check: CheckName, count: number): string | undefined {
  const [noun, rest] = ROUTINE[check] ?? [];
  return noun && `${plural(count, noun)} ${rest}`;
}

/** A sentence that names no other school, so that it can be shown to this one's head. */
function detailOf(row: CountRow & NamedSchool): string | null {
  if (row.count === 0) return null;
  if (row.check_name === "unknown_school")
    return `School ${row.organisationkey} is not in dim_Organisation, and is counted with ${row.organisation_name ? "the name on its rows" : "no name"}.`;
  const says = row.says ?? routine(row.check_name, row.count);
  return says ? `${nameOf(row)}: ${says}.` : null;
}

/** `summarised` lacks a school whose rows were all quarantined, and `listed` one that dim_Organisation does not have. */
export function reportQuality(
  fromRows: DataFrame,
  fromJoins: DataFrame,
  fromRegisters: DataFrame,
  summarised: DataFrame,
  listed: DataFrame,
): DataFrame {
  const schools = [listed, summarised].flatMap((frame) => recordsOf<NamedSchool>(frame));
  const names = new Map(schools.map((school) => [school.organisationkey, school.organisation_name]));
  const rows = recordsOf<CountRow>(stack([fromRows, fromJoins, fromRegisters])).map((count): QualityRow => {
    const row = { ...count, organisation_name: names.get(count.organisationkey) };
    return { ...row, detail: detailOf(row) };
  });
  return frameOf(
    {
      organisationkey: "text",
      organisation_name: "text",
      check_name: "text",
      count: "integer",
      first_date: "date",
      last_date: "date",
      detail: "text",
      shared: "integer",
    },
    rows,
  );
}

/** Each school's own sentence, or for a routine count at several schools, one for them all. */
function warningsOf(quality: DataFrame, checks: CheckName[]): string[] {
  const found = recordsOf<QualityRow>(quality)
    .filter(({ detail }) => detail)
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b), "en", { numeric: true }));
  const byCheck = groupRows(found, (row) => row.check_name);
  return checks.flatMap((check) => {
    const rows = byCheck.get(check) ?? [];
    const says = routine(
      check,
      rows.reduce((sum, { count, shared }) => sum + count - (shared ?? 0), 0),
    );
    if (!says || rows.length < 2) return rows.map(({ detail }) => detail!);
    return `${says}, at ${listOf(
      rows.map((row) => `${nameOf(row)} (${formatCount(row.count)})`),
      SCHOOLS_NAMED,
    )}.`;
  });
}

const daysHaveTwoSessions = (quality: DataFrame): string[] => warningsOf(quality, ["half_days"]);
const flagsAreComplete = (quality: DataFrame): string[] => warningsOf(quality, ["incomplete_flags"]);
const flagsAgree = (quality: DataFrame): string[] => warningsOf(quality, ["contradictory_flags", "flags_against_mark"]);
const pupilsAreKnown = (quality: DataFrame): string[] =>
  warningsOf(quality, [
    "unknown_pupils",
    "unknown_year_groups",
    "pupils_not_in_dim_student",
    "borrowed_pupils",
    "pupils_moved_in",
  ]);
const schoolsAreKnown = (quality: DataFrame): string[] => warningsOf(quality, ["unknown_school"]);
const dimensionsHaveOneRowEach = (quality: DataFrame): string[] =>
  warningsOf(quality, ["repeated_pupils", "repeated_school"]);
const weeksAreInTheCalendar = (quality: DataFrame): string[] => warningsOf(quality, ["weeks_not_in_calendar"]);
const everyResultCanBeMade = (quality: DataFrame): string[] =>
  warningsOf(quality, ["absences_without_marks", "absences_of_unknown_kind", "alerts_not_judged"]);
const nothingIsInTheFuture = (quality: DataFrame): string[] => warningsOf(quality, ["in_the_future"]);
const registersHaveNoGaps = (quality: DataFrame): string[] => warningsOf(quality, GAP_CHECKS);

export const qualityChecks = {
  warn: [
    daysHaveTwoSessions,
    flagsAreComplete,
    flagsAgree,
    pupilsAreKnown,
    schoolsAreKnown,
    dimensionsHaveOneRowEach,
    weeksAreInTheCalendar,
    everyResultCanBeMade,
    nothingIsInTheFuture,
    registersHaveNoGaps,
  ],
};
