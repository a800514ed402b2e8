import { type DataFrame, type Expr, pl } from "rollcall-etl";
import { usualStartOfYear } from "../dates.ts";
import type { Calendar } from "../ingest/calendar.ts";
import { DETAIL_TYPES } from "../pupils.ts";

/** The day that each pupil's year group is true of, and whether they had left by then. */
export function recordedOn(asOf: number, isAsOfGiven: boolean): Expr[] {
  const left = pl.col("leftYearGroup");
  const seen = isAsOfGiven ? pl.lit(null).cast(pl.Int64) : pl.col("yearGroupSeenOn");
  // A current pupil's leaving date that is still to come is only a plan.
  const hasLeft = left.isNotNull().and(pl.col("isCurrent").fillNull(pl.lit(false)).and(left.gt(asOf)).not());
  return [
    pl
      .when(hasLeft)
      .then(left)
      .otherwise(seen.fillNull(pl.lit(asOf)))
      .cast(pl.Int64)
      .alias("recordedOn"),
    hasLeft.or(seen.lt(usualStartOfYear(asOf)).fillNull(pl.lit(false))).alias("hasLeft"),
  ];
}

export function bySchool(recorded: DataFrame, days: number[], calendar: Calendar): Map<string, DataFrame> {
  const years = pl.col("recordedOn").replaceStrict(days, days.map(calendar.yearOf), undefined, pl.Int64);
  const rosters = recorded
    .select("organisationkey", "studentkey", ...Object.keys(DETAIL_TYPES), years.alias("recordedIn"), "hasLeft")
    .partitionBy("organisationkey", true, true) as DataFrame[];
  return new Map(
    rosters.map((rows) => [rows.getColumn("organisationkey").get(0) as string, rows.drop("organisationkey")]),
  );
}
