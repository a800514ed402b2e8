import { type Context, type DataFrame, type Expr, formatCount, pl, recordsOf, stack } from "rollcall-etl";
import { percentage, strictSum, sumOrNull } from "../../shared/expressions.ts";
import { only } from "../counts.ts";
import { CHARACTERISTICS } from "../join/dimensions.ts";
import { TOTALS } from "../marks.ts";
import type { Params } from "../params.ts";
import type { Summarised } from "./school.ts";
import { YEAR_GROUPS } from "../year-groups.ts";

export type Facts = Summarised & Record<"groups" | "counted", DataFrame>;

const CENSUS_YEARS = YEAR_GROUPS.slice(YEAR_GROUPS.indexOf("Y1"), YEAR_GROUPS.indexOf("Y12"));

const absent = pl.col("total_authorised").add(pl.col("total_unauthorised"));

/** Counting rule 8. */
const rates = [
  percentage("total_present", "total_possible").alias("attendance_percentage"),
  percentage(pl.col("total_possible").sub(absent), "total_possible").alias("dfe_attendance_percentage"),
];

export function gatherFacts(
  schools: Summarised,
  counts: DataFrame,
  { params }: Pick<Context<Pick<Params, "persistentAbsenceScope">>, "params">,
): Facts {
  const isInScope = params.persistentAbsenceScope === "all" ? pl.lit(true) : pl.col("year_group").isIn(CENSUS_YEARS);
  const misses = (oneIn: number): Expr => {
    // Compared in integers, so that exactly 10% is never rounded to either side.
    const isOver = absent.mul(pl.lit(oneIn).cast(pl.Int64)).gtEq(pl.col("total_possible"));
    return pl.when(isInScope).then(pl.col("total_possible").gt(0).and(isOver)).otherwise(pl.lit(null));
  };
  const pupilYears = schools.pupilYears.withColumns(
    ...rates,
    misses(10).alias("is_persistent_absentee"),
    misses(2).alias("is_severe_absentee"),
  );
  return {
    weekly: schools.weekly.withColumns(...rates),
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
    ...rates,
    percentage("persistent_absentees", "pupils_assessed").alias("persistent_absence_percentage"),
    percentage("severe_absentees", "pupils_assessed").alias("severe_absence_percentage"),
  );
}

/** Sentences for the keys whose sums differ between two frames. */
function disagreements(
  expected: DataFrame,
  found: DataFrame,
  keys: string[],
  columns: readonly string[],
  what: string,
): string[] {
  const sums = (frame: DataFrame): Map<string, string> => {
    const rows = recordsOf<Record<string, unknown>>(
      frame
        .lazy()
        .groupBy(keys)
        .agg(...columns.map(strictSum))
        .collectSync(),
    );
    const text = (row: Record<string, unknown>): string =>
      columns.map((name) => (row[name] === null ? "null" : formatCount(Number(row[name])))).join(" / ");
    return new Map(rows.map((row) => [keys.map((key) => row[key]).join(" "), text(row)]));
  };
  const [want, got] = [sums(expected), sums(found)];
  const differing = [...new Set([...want.keys(), ...got.keys()])].filter((key) => want.get(key) !== got.get(key));
  return differing
    .sort()
    .map((key) => `${what} for ${key} come to ${got.get(key) ?? "nothing"}, not ${want.get(key) ?? "nothing"}.`);
}

const SCHOOL_YEAR = ["organisationkey", "academic_year"];

function weeklyHoldsEveryCountedSession({ weekly, counted }: Facts): string[] {
  const expected = counted.filter(pl.col("count").gt(0)).rename({ count: "sessions" });
  return disagreements(expected, weekly, ["organisationkey"], ["sessions"], "The weekly sessions");
}

function pupilYearsAgreeWithWeekly({ weekly, pupilYears }: Facts): string[] {
  return disagreements(weekly, pupilYears, SCHOOL_YEAR, TOTALS, "The pupil-year totals");
}

function groupsAgreeWithWeekly({ weekly, groups }: Facts): string[] {
  const yearly = weekly
    .lazy()
    .groupBy(SCHOOL_YEAR)
    .agg(...TOTALS.map(strictSum));
  const expected = yearly
    .join(pl.DataFrame({ characteristic: ["all", ...CHARACTERISTICS] }).lazy(), { how: "cross" })
    .collectSync();
  return disagreements(expected, groups, [...SCHOOL_YEAR, "characteristic"], TOTALS, "The group totals");
}

export const factChecks = { block: [weeklyHoldsEveryCountedSession, pupilYearsAgreeWithWeekly, groupsAgreeWithWeekly] };
