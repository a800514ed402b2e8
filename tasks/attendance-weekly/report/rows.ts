// The rows behind the report. Those of pupils are summed as they are read, so no pupil's key gets any further.
import { type DataFrame, type Expr, type ReportContext, type Tables, pl, recordsOf } from "rollcall-etl";
import { strictSum } from "../../shared/expressions.ts";
import type { CheckName } from "../counts.ts";
import { judgedWeeks } from "../summarise/anomalies.ts";

export type Count = number | null;
export type OfSchool = { organisationkey: string };
type OfYear = OfSchool & { academic_year: string };

const SUMS = ["total_possible", "total_present", "total_authorised", "total_unauthorised"] as const;

/** `attending` is how many pupils are known to have had a possible session. The floor is judged by it. */
export type Totals = OfYear & { attending: number } & Record<(typeof SUMS)[number], Count>;
export type Week = Totals & { year_group: string; week_start: number; total_late: Count; is_judged: boolean | null };
export type Group = Totals & { characteristic: string; pupil_group: string; pupils: number } & Record<
    "pupils_assessed" | "persistent_absentees" | "severe_absentees",
    Count
  >;
/** Pupils with a possible session who are alike in all of these. `points` is their absence in whole per cent. */
export type Alike = OfYear & { year_group: string; pupils: number } & {
  is_persistent_absentee: boolean | null;
  absence_band?: string | null;
  points: Count;
};
export type Anomaly = OfYear & { year_group: string } & Record<
    "week_start" | "observed" | "expected" | "score",
    number
  >;
export type National = OfYear & { phase: string; national_area: string; week_start: number; pupils: number } & Record<
    "dfe_attendance_percentage" | "national_attendance_percentage" | "difference",
    Count
  >;
export type Reason = OfYear & { mark: string | null; meaning: string | null; category: string; sessions: number };
export type Slot = Totals & { weekday: number; session: string };
export type Quality = OfSchool & { check_name: CheckName; count: number; detail?: string | null };
export type Standing = OfSchool & {
  first_school_day: Count;
  last_school_day: Count;
  has_marks: boolean;
  alerts_not_judged: string | null;
};
export type AlertCount = OfSchool & { rule: string; pupils: number };

export interface Rows {
  weeks: Week[];
  groups: Group[];
  alike: Alike[];
  anomalies: Anomaly[];
  national: National[];
  reasons: Reason[];
  slots: Slot[];
  quality: Quality[];
  standings: Standing[];
  alerts: AlertCount[];
}

export function readRows(tables: Tables, has: ReportContext["has"]): Rows {
  const from = <Row>(table: string, shape = (frame: DataFrame) => frame): Row[] =>
    has(table) ? recordsOf(shape(tables(table))) : [];
  return {
    weeks: recordsOf(taughtWeeks(tables, has)),
    groups: recordsOf(groupsOf(tables)),
    alike: from("fact_attendance_pupil_year", pupilsAlike),
    anomalies: from("attendance_anomalies"),
    national: from("attendance_national"),
    reasons: from("fact_attendance_reasons", (reasons) =>
      reasons
        .groupBy([...OF_YEAR, "mark", "category"])
        .agg(pl.col("sessions").sum())
        .join(tables("dim_mark").select("mark", "meaning"), { on: "mark", how: "left" }),
    ),
    slots: from("fact_attendance_daily", slotsOf),
    quality: from("attendance_quality"),
    standings: from("dim_school"),
    alerts: from("attendance_alerts", (alerts) =>
      alerts.groupBy(["organisationkey", "rule"]).agg(pl.len().alias("pupils")),
    ),
  };
}

/** Rows with no academic year, such as alerts, are kept whichever year is asked for. */
export function narrow(rows: Rows, keep: (row: OfSchool & Partial<OfYear>) => boolean): Rows {
  const narrowed = Object.entries(rows).map(([name, all]) => [name, all.filter(keep)]);
  return Object.fromEntries(narrowed) as Rows;
}

const OF_YEAR = ["organisationkey", "academic_year"];
const WEEK_KEY = ["organisationkey", "year_group", "week_start"];
export const hasPossible: Expr = pl.col("total_possible").gt(0);

/** From 0 for Monday. Day 0 was a Thursday. */
export const weekdayOf = (date: string): Expr => pl.col(date).cast(pl.Int64).add(3).modulo(7);

/** The weekly table's `pupils` counts those on study leave too, so it cannot say whether a rate is one child's. */
export function taughtWeeks(tables: Tables, has: ReportContext["has"]): DataFrame {
  const weekly = tables("fact_attendance_weekly");
  const judged = judgedWeeks(weekly)
    .select(...WEEK_KEY)
    .withColumns(pl.lit(true).alias("is_judged"));
  const weeks = weekly.filter(hasPossible).join(judged, { on: WEEK_KEY, how: "left" });
  if (!has("fact_attendance_daily")) {
    const fewest = pl.col("total_possible").cast(pl.Float64).div(10).ceil();
    return weeks.withColumns(pl.minHorizontal([fewest, pl.col("pupils")]).alias("attending"));
  }
  const fullest = tables("fact_attendance_daily")
    .withColumns(pl.col("date").cast(pl.Int64).sub(weekdayOf("date")).cast(pl.Int32).cast(pl.Date).alias("week_start"))
    .groupBy(WEEK_KEY)
    .agg(pl.col("total_possible").max().alias("attending"));
  return weeks.join(fullest, { on: WEEK_KEY });
}

/** Whoever is assessed had a possible session, and so did all but the school's pupils who had none. */
export function groupsOf(tables: Tables): DataFrame {
  const idle = tables("fact_attendance_pupil_year")
    .groupBy(OF_YEAR)
    .agg(hasPossible.fillNull(false).not().cast(pl.Int64).sum().alias("idle"));
  const atLeast = [pl.col("pupils_assessed").fillNull(0), pl.col("pupils").sub(pl.col("idle"))];
  return tables("fact_attendance_groups")
    .join(idle, { on: OF_YEAR, how: "left" })
    .withColumns(pl.maxHorizontal(atLeast).alias("attending"));
}

function pupilsAlike(pupilYears: DataFrame): DataFrame {
  const absent = pl.col("total_authorised").add(pl.col("total_unauthorised")).cast(pl.Float64);
  const band = pupilYears.columns.filter((name) => name === "absence_band");
  return pupilYears
    .filter(hasPossible)
    .withColumns(absent.mul(100).div(pl.col("total_possible")).floor().alias("points"))
    .groupBy([...OF_YEAR, "year_group", "is_persistent_absentee", "points", ...band])
    .agg(pl.len().alias("pupils"));
}

function slotsOf(daily: DataFrame): DataFrame {
  return daily
    .groupBy([...OF_YEAR, "date", "session"])
    .agg(...SUMS.map(strictSum))
    .withColumns(weekdayOf("date").alias("weekday"))
    .groupBy([...OF_YEAR, "weekday", "session"])
    .agg(pl.col("total_possible").max().alias("attending"), ...SUMS.map(strictSum));
}
