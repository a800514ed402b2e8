import { type Context, type DataFrame, formatCount, groupRows, pl, plural, recordsOf, stack } from "rollcall-etl";
import { overLimit } from "../../shared/quarantine-limit.ts";
import { type CheckName, only, totalOf } from "../counts.ts";
import type { Params } from "../params.ts";

/** Below this a school's own share of bad rows says too little to stop the whole trust. */
const SIZEABLE_SCHOOL = 1000;

type Reconciled = Record<"counts" | "quarantine", DataFrame>;
type CountRow = { organisationkey: string | null; check_name: CheckName; count: number };

/** Gathers what counting rule 9 is checked on. It needs no dimension, so it can speak when the join cannot. */
export function reconcile(counts: DataFrame, quarantine: DataFrame, { count }: Pick<Context, "count">): Reconciled {
  count("rows read", totalOf(counts, "rows_read"));
  count("counted", totalOf(counts, "counted"));
  count("repeats collapsed", totalOf(counts, "collapsed"));
  count("quarantined", totalOf(counts, "quarantined"));
  return { counts, quarantine: quarantine.select("organisationkey", "reason", "source_file", "source_row") };
}

function bySchool(counts: DataFrame): [school: string | null, Record<CheckName, number>][] {
  const schools = [...groupRows(recordsOf<CountRow>(counts), (row) => row.organisationkey)];
  return schools.map(([school, rows]) => [
    school,
    Object.fromEntries(rows.map((row) => [row.check_name, row.count])) as Record<CheckName, number>,
  ]);
}

function nothingVanishes({ counts }: Reconciled): string[] {
  return bySchool(counts).flatMap(([school, { rows_read: read, counted, collapsed, quarantined }]) =>
    read === counted + collapsed + quarantined
      ? []
      : `School ${school} had ${formatCount(read)} rows, but ${formatCount(counted + collapsed + quarantined)} are accounted for.`,
  );
}

function fewRowsAreQuarantined(
  { counts, quarantine }: Reconciled,
  { maxQuarantinePercent: limit }: Pick<Params, "maxQuarantinePercent">,
): string[] {
  const schools = bySchool(counts).filter(
    ([school, { rows_read: read, quarantined }]) =>
      school && read >= SIZEABLE_SCHOOL && quarantined * 100 > read * limit,
  );
  // When the whole run is over, each school's sentence would only say it again.
  const inAll = overLimit("in all", totalOf(counts, "rows_read"), quarantine, limit);
  if (inAll.length > 0) return inAll;
  return schools.flatMap(([school, { rows_read: read }]) =>
    overLimit(`of school ${school}`, read, quarantine.filter(pl.col("organisationkey").eq(pl.lit(school))), limit),
  );
}

export const reconcileChecks = { block: [nothingVanishes, fewRowsAreQuarantined] };

export function reportQuality(fromSessions: DataFrame, fromJoins: DataFrame, schools: DataFrame): DataFrame {
  return stack([fromSessions, fromJoins]).join(schools.drop("copies"), { on: "organisationkey", how: "left" });
}

const sentence = (quality: DataFrame, check: CheckName, noun: string, rest: string): string[] =>
  totalOf(quality, check) > 0 ? [`${plural(totalOf(quality, check), noun)} ${rest}.`] : [];

function daysHaveTwoSessions(quality: DataFrame): string[] {
  return sentence(quality, "half_days", "pupil-day", "with only one session, counted as found");
}

function flagsAreComplete(quality: DataFrame): string[] {
  return sentence(quality, "incomplete_flags", "row", "with a missing flag and no known mark to fill it, counted as 0");
}

function pupilsAreKnown(quality: DataFrame): string[] {
  return [
    ...sentence(quality, "unknown_pupils", "pupil", "not in dim_StudentExtended, counted under year group Unknown"),
    ...sentence(quality, "unknown_year_groups", "pupil", "with no readable year group, counted under Unknown"),
    ...sentence(quality, "pupils_not_in_dim_student", "pupil", "not in dim_Student, counted under sex Unknown"),
  ];
}

function schoolsAreKnown(quality: DataFrame): string[] {
  const unknown = recordsOf<CountRow>(only(quality, "unknown_school")).filter(({ count }) => count > 0);
  return unknown.map((row) => `School ${row.organisationkey} is not in dim_Organisation, and is counted with no name.`);
}

function dimensionsHaveOneRowEach(quality: DataFrame): string[] {
  return [
    ...sentence(quality, "repeated_pupils", "pupil", "with several dimension rows: the current or latest was used"),
    ...sentence(quality, "repeated_school", "school", "with several rows in dim_Organisation: the first was used"),
  ];
}

function weeksAreInTheCalendar(quality: DataFrame): string[] {
  return sentence(quality, "weeks_not_in_calendar", "school-week", "outside dim_Date, given no term");
}

export const qualityChecks = {
  warn: [
    daysHaveTwoSessions,
    flagsAreComplete,
    pupilsAreKnown,
    schoolsAreKnown,
    dimensionsHaveOneRowEach,
    weeksAreInTheCalendar,
  ],
};
