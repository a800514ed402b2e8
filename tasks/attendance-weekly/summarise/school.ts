import { type DataFrame, type Expr, type LazyDataFrame, pl, seriesOf } from "rollcall-etl";
import { strictSum } from "../../shared/expressions.ts";
import { CHARACTERISTICS, type Joined } from "../join/dimensions.ts";
import { TOTALS } from "../marks.ts";
import { UNKNOWN, YEAR_GROUPS } from "../year-groups.ts";

export type Summarised = Record<"weekly" | "pupilYears", DataFrame>;

/** Sums one school's pupil-weeks by year group and week, and by pupil and year. Names go on last, when rows are few. */
export function summariseSchool({ school, roster, weeks }: Joined, totals: DataFrame): Summarised {
  const calendar = weeks.lazy().withColumns(pl.col("week").cast(pl.UInt32));
  const pupilWeeks = totals
    .lazy()
    .join(calendar.select("week", "year"), { on: "week" })
    .join(roster.lazy().select("pupil", "level", "recordedIn", "hasLeft"), { on: "pupil" })
    .withColumns(levelThatYear())
    .collectSync()
    .lazy();
  // Looking for nulls costs more than the sum does, and there are rarely any.
  const sums = ["sessions", ...TOTALS].map((name) =>
    totals.getColumn(name).hasNulls() ? strictSum(name) : pl.col(name).sum(),
  );
  const groupNames = pl.DataFrame([
    seriesOf("level", "integer", [...YEAR_GROUPS.keys()]),
    seriesOf("year_group", "text", YEAR_GROUPS),
  ]);
  const named = (rows: LazyDataFrame, order: string[]): DataFrame =>
    rows
      .join(groupNames.lazy(), { on: "level", how: "left" })
      .join(school.lazy(), { how: "cross" })
      .withColumns(pl.col("year_group").fillNull(pl.lit(UNKNOWN)))
      .drop("level", "year")
      .sort(order)
      .collectSync();

  const weekly = pupilWeeks
    .groupBy(["level", "week"])
    .agg(pl.len().alias("pupils"), ...sums)
    .join(calendar, { on: "week" })
    .drop("week");
  const pupilYears = pupilWeeks
    .groupBy(["pupil", "year"])
    .agg(pl.col("level").first(), ...sums)
    .join(calendar.select("year", "academic_year").unique(), { on: "year" })
    .join(roster.lazy().select("pupil", "studentkey", ...CHARACTERISTICS), { on: "pupil" })
    .drop("pupil");
  return {
    weekly: named(weekly, ["year_group", "week_start"]),
    pupilYears: named(pupilYears, ["studentkey", "academic_year"]),
  };
}

/** Steps the recorded year group to the week's academic year. A leaver does not move up after leaving. */
function levelThatYear(): Expr {
  const steps = pl.col("year").sub(pl.col("recordedIn"));
  const taken = pl
    .when(steps.isNull().or(pl.col("hasLeft").and(steps.gt(0))))
    .then(pl.lit(0).cast(pl.Int64))
    .otherwise(steps);
  const level = pl.col("level").add(taken);
  return pl
    .when(level.gtEq(0).and(level.lt(YEAR_GROUPS.length)))
    .then(level)
    .otherwise(pl.lit(null))
    .alias("level");
}
