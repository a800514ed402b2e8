import { type Context, type DataFrame, type Expr, pl, stack } from "rollcall-etl";
import { percentage, strictSum, sumOrNull } from "../../shared/expressions.ts";
import { absenceBand } from "../bands.ts";
import { only } from "../counts.ts";
import { TOTALS } from "../marks.ts";
import type { Params } from "../params.ts";
import { CHARACTERISTICS } from "../pupils.ts";
import { YEAR_GROUPS, levelOfYear } from "../year-groups.ts";
import { absent, rates } from "./totals.ts";

export type Facts = Record<"weekly" | "pupilYears" | "groups" | "counted", DataFrame>;

const CENSUS_YEARS = YEAR_GROUPS.slice(levelOfYear(1), levelOfYear(12));

export function gatherFacts(
  weekly: DataFrame,
  yearly: DataFrame,
  counts: DataFrame,
  { params }: Pick<Context<Pick<Params, "persistentAbsenceScope">>, "params">,
): Facts {
  const isInScope = params.persistentAbsenceScope === "all" ? pl.lit(true) : pl.col("year_group").isIn(CENSUS_YEARS);
  const misses = (oneIn: number): Expr => {
    // Compared in integers, so that exactly 10% is never rounded to either side.
    const isOver = absent().mul(pl.lit(oneIn).cast(pl.Int64)).gtEq(pl.col("total_possible"));
    return pl.when(isInScope).then(pl.col("total_possible").gt(0).and(isOver)).otherwise(pl.lit(null));
  };
  const pupilYears = yearly.withColumns(
    ...rates(),
    absenceBand(absent(), pl.col("total_possible")).alias("absence_band"),
    misses(10).alias("is_persistent_absentee"),
    misses(2).alias("is_severe_absentee"),
  );
  return {
    weekly: weekly.withColumns(...rates()),
    pupilYears,
    groups: groupsOf(pupilYears),
    counted: only(counts, "counted"),
  };
}

function groupsOf(pupilYears: DataFrame): DataFrame {
  const isAssessed = pl.col("is_persistent_absentee").isNotNull().and(pl.col("total_possible").gt(0));
  const grouped = ["all", ...CHARACTERISTICS].map((characteristic) =>
    pupilYears
      .lazy()
      .withColumns(
        pl.lit(characteristic).alias("characteristic"),
        (characteristic === "all" ? pl.lit("All") : pl.col(characteristic)).alias("pupil_group"),
      )
      .groupBy(["organisationkey", "academic_year", "characteristic", "pupil_group"], true)
      .agg(
        pl.col("organisation_name").first(),
        pl.len().alias("pupils"),
        ...TOTALS.map(strictSum),
        isAssessed.sum().alias("pupils_assessed"),
        sumOrNull("is_persistent_absentee").alias("persistent_absentees"),
        sumOrNull("is_severe_absentee").alias("severe_absentees"),
      )
      .collectSync(),
  );
  return stack(grouped).withColumns(
    ...rates(),
    percentage("persistent_absentees", "pupils_assessed").alias("persistent_absence_percentage"),
    percentage("severe_absentees", "pupils_assessed").alias("severe_absence_percentage"),
  );
}
