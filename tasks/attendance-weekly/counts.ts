import { type DataFrame, frameOf, pl } from "rollcall-etl";

/** The checks of `attendance_quality`, and what each counts. */
export const CHECKS = {
  rows_read: "rows in the source",
  counted: "sessions in the tables",
  collapsed: "repeats that agreed with a counted row",
  quarantined: "rows in attendance_quarantine",
  in_the_future: "those of them that are dated after today",
  rows_set_aside: "lessons and totals, which are outside rows_read",
  filled_from_marks: "sound rows with a flag taken from their mark",
  incomplete_flags: "sound rows with a missing flag that their mark could not supply",
  contradictory_flags: "rows whose flags cannot all be true",
  flags_against_mark: "sound rows whose flags were used although their mark says otherwise",
  half_days: "pupil-days with one counted session",
  unmarked_sessions: "sessions up to today that are marked -",
  missing_year_group_weeks: "school weeks in which a year group on roll has no rows",
  school_days_behind: "the trust's school days since this school's marks stopped, if over five",
  sessions_off_roll: "possible sessions before admission or after leaving",
  absences_without_marks: "absences with no known mark, and so no reason",
  absences_of_unknown_kind: "absences in a file that does not say which were authorised",
  alerts_not_judged: "alert rules that the export says too little for",
  unknown_pupils: "pupils missing from dim_StudentExtended, with no year group from elsewhere",
  unknown_year_groups: "other pupils with no readable year group",
  pupils_not_in_dim_student: "pupils missing from dim_Student, with no sex from elsewhere",
  repeated_pupils: "pupils with several rows in a dimension",
  borrowed_pupils: "pupils described only by another school's row",
  pupils_moved_in: "pupils who came from another of the trust's schools during an academic year",
  unknown_school: "1 if the school is missing from dim_Organisation",
  repeated_school: "1 if it has several rows there",
  weeks_not_in_calendar: "weeks whose Friday is missing from dim_Date",
};

export type CheckName = keyof typeof CHECKS;

/** Counting rule 13. */
export const GAP_CHECKS: CheckName[] = [
  "unmarked_sessions",
  "missing_year_group_weeks",
  "school_days_behind",
  "sessions_off_roll",
];

export interface Finding {
  count: number;
  first_date?: number | null;
  last_date?: number | null;
  /** What to warn of, to follow the school's name. */
  says?: string | null;
  /** How many of them another school counts too. */
  shared?: number | null;
}

export type Findings = { [Name in CheckName]?: number | Finding };
export type CountRow = Finding & { organisationkey: string | null; check_name: CheckName };

export function schoolCounts(school: string, findings: Findings): DataFrame {
  return frameOf<CountRow>(
    {
      organisationkey: "text",
      check_name: "text",
      count: "integer",
      first_date: "date",
      last_date: "date",
      says: "text",
      shared: "integer",
    },
    Object.entries(findings).map(([name, finding]) => ({
      organisationkey: school || null,
      check_name: name as CheckName,
      ...(typeof finding === "number" ? { count: finding } : finding),
    })),
  );
}

/** A finding over some days, which need not be in order. With no days there is nothing to say. */
export function foundOn(days: number[], count: number, says: (first: number, last: number) => string): Finding {
  if (days.length === 0) return { count };
  const [first, last] = [days.reduce((a, b) => Math.min(a, b)), days.reduce((a, b) => Math.max(a, b))];
  return { count, first_date: first, last_date: last, says: says(first, last) };
}

export const only = (counts: DataFrame, check: CheckName): DataFrame =>
  counts.filter(pl.col("check_name").eq(pl.lit(check)));
