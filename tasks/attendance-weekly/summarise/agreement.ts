// Each table is counted from the register by a route of its own, so every run can check one against another.
import { type DataFrame, formatCount, pl, recordsOf } from "rollcall-etl";
import { strictSum } from "../../shared/expressions.ts";
import { TOTALS } from "../marks.ts";
import { CHARACTERISTICS } from "../pupils.ts";
import { type NamedSchool, nameOf } from "../wording.ts";
import type { Facts } from "./facts.ts";
import type { Summarised } from "./school.ts";

type Sums = Record<string, number | null>;

const sumOf = (frame: DataFrame, column: string): number | null => {
  const values = frame.getColumn(column);
  return values.nullCount() > 0 ? null : Number(values.sum());
};

/** A weekly total that is null is not known, and so binds nothing. */
function differences({ weekly, school }: Summarised, table: string, found: Sums): string[] {
  return Object.entries(found).flatMap(([total, sum]) => {
    const expected = sumOf(weekly, total);
    if (expected === null || sum === expected) return [];
    return `${nameOf(recordsOf<NamedSchool>(school)[0])}: ${total} comes to ${sum} in the ${table}, but to ${expected} by week.`;
  });
}

function dailyAgreesWithWeekly(summarised: Summarised): string[] {
  // Flags can give an activity or a lateness to a session that is not possible, which has no daily row.
  const totals = ["total_possible", "total_present", "total_authorised", "total_unauthorised"];
  return differences(
    summarised,
    "daily table",
    Object.fromEntries(totals.map((name) => [name, sumOf(summarised.daily, name)])),
  );
}

function byCategory(counted: DataFrame): Sums {
  const rows = recordsOf<{ category: string; sessions: number }>(counted);
  const sessionsOf = (category: string): number => rows.find((row) => row.category === category)?.sessions ?? 0;
  return {
    total_authorised: sessionsOf("authorised"),
    total_unauthorised: sessionsOf("unauthorised"),
    only_late: sessionsOf("late"),
  };
}

function absencesAgreeWithWeekly(summarised: Summarised): string[] {
  const counted = summarised.absences.select("category").groupBy("category").agg(pl.len().alias("sessions"));
  return differences(summarised, "absences", byCategory(counted));
}

function reasonsAgreeWithWeekly(summarised: Summarised): string[] {
  const counted = summarised.reasons.groupBy("category").agg(pl.col("sessions").sum());
  return differences(summarised, "reasons", byCategory(counted));
}

export const schoolChecks = { block: [dailyAgreesWithWeekly, absencesAgreeWithWeekly, reasonsAgreeWithWeekly] };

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
