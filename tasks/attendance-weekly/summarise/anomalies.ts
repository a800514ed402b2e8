// The method, and how well it does, are in docs/anomalies.md.
import { type DataFrame, frameOf, groupRows, pl, recordsOf } from "rollcall-etl";

export const MIN_PUPILS = 20;
/** Two days' worth. With less, the week is a holiday for most of the group. */
const MIN_SESSIONS_PER_PUPIL = 4;
export const MIN_WEEKS = 8;
const MIN_GROUPS = 3;
/** How many weeks of its own a group needs before they count as much as the trust's in setting its spread. */
const PRIOR_WEEKS = 60;
const MIN_SPREAD = 0.15;
const MIN_SCORE = 2.6;
const MIN_DROP = 4.5;

interface Week {
  organisationkey: string;
  organisation_name: string | null;
  year_group: string;
  academic_year: string;
  week_start: number;
  pupils: number;
  total_possible: number;
  observed: number;
}

/** On the angular scale, where a rate's noise does not depend on the rate. */
interface Fitted extends Week {
  angle: number;
  level: number;
  movement: number;
  score: number;
}

const angleOf = (rate: number): number => Math.asin(Math.sqrt(Math.min(1, Math.max(0, rate / 100))));
const rateOf = (angle: number): number => 100 * Math.sin(Math.min(angle, Math.PI / 2)) ** 2;

function median(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The rows of the weekly table that the model judges. Of the others it can say nothing. */
export function judgedWeeks(weekly: DataFrame): DataFrame {
  const pupils = pl.col("pupils");
  return weekly
    .filter(pupils.gtEq(MIN_PUPILS).and(pl.col("total_possible").gtEq(pupils.mul(MIN_SESSIONS_PER_PUPIL))))
    .filter(pupils.count().over("organisationkey", "year_group").gtEq(MIN_WEEKS));
}

/** The weeks that are far below what a year group's own level and the trust's movement that week would give. */
export function findAnomalies(weekly: DataFrame): DataFrame {
  const judged = judgedWeeks(weekly).select(
    "organisationkey",
    "organisation_name",
    "year_group",
    "academic_year",
    "week_start",
    "pupils",
    "total_possible",
    // The DfE measure, so that a school trip is not taken for absence.
    pl.col("dfe_attendance_percentage").fillNull(pl.col("attendance_percentage")).alias("observed"),
  );
  const weeks = recordsOf<Fitted>(judged);
  for (const week of weeks) Object.assign(week, { angle: angleOf(week.observed), level: 0, movement: 0, score: 0 });
  const groups = [...groupRows(weeks, (week) => `${week.organisationkey} ${week.year_group}`).values()];
  fitLevelsAndMovements(groups);
  scoreWeeks(groups);

  const flagged = groups
    .flat()
    .filter((week) => week.score >= MIN_SCORE && expectedOf(week) - week.observed >= MIN_DROP);
  return frameOf(
    {
      organisationkey: "text",
      organisation_name: "text",
      year_group: "text",
      week_start: "date",
      academic_year: "text",
      pupils: "integer",
      observed: "number",
      expected: "number",
      score: "number",
      explanation: "text",
    },
    flagged.map((week) => ({ ...week, expected: expectedOf(week), explanation: explain(week) })),
  );
}

const expectedOf = ({ level, movement }: Fitted): number => rateOf(level + movement);

/** Median polish: medians of one effect and then the other, so that the very weeks being looked for move neither. */
function fitLevelsAndMovements(groups: Fitted[][]): void {
  const years = groups.flatMap((group) =>
    [...groupRows(group, (week) => week.academic_year).values()].map((year) => ({
      year,
      basis: year.length >= MIN_WEEKS ? year : group,
    })),
  );
  const dates = [...groupRows(groups.flat(), (week) => week.week_start).values()].filter(
    (date) => date.length >= MIN_GROUPS,
  );
  for (let round = 0; round < 3; round++) {
    for (const { year, basis } of years) {
      const level = median(basis.map((week) => week.angle - week.movement));
      for (const week of year) week.level = level;
    }
    for (const date of dates) {
      const movement = median(date.map((week) => week.angle - week.level));
      for (const week of date) week.movement = movement;
    }
  }
}

/** A score is the shortfall in standard deviations, for a group of that size in a week of that length. */
function scoreWeeks(groups: Fitted[][]): void {
  const shortfall = (week: Fitted): number =>
    (week.level + week.movement - week.angle) * Math.sqrt(week.total_possible / 10);
  const spreadOf = (weeks: Fitted[]): number => 1.4826 * median(weeks.map((week) => Math.abs(shortfall(week))));
  const usual = spreadOf(groups.flat());
  for (const group of groups) {
    const own = group.length / (group.length + PRIOR_WEEKS);
    const spread = Math.max(MIN_SPREAD, own * spreadOf(group) + (1 - own) * usual);
    for (const week of group) week.score = shortfall(week) / spread;
  }
}

function explain(week: Fitted): string {
  const [usual, expected] = [rateOf(week.level), expectedOf(week)];
  const shift = Math.abs(expected - usual);
  const trust =
    shift < 0.05
      ? "the trust was at its usual level"
      : `the trust was ${shift.toFixed(1)} points ${expected < usual ? "down" : "up"}`;
  return (
    `Attendance was ${week.observed.toFixed(1)}%, ${(expected - week.observed).toFixed(1)} points below the ${expected.toFixed(1)}% expected: ` +
    `this group usually has ${usual.toFixed(1)}%, and ${trust} that week. ` +
    `The gap is ${week.score.toFixed(1)} times the usual variation for these ${week.pupils} pupils.`
  );
}
