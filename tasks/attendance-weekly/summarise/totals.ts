// The tables that are sums of the six flags. Names go on last, when rows are few.
import {
  type DataFrame,
  type Expr,
  type Grouping,
  type Series,
  type Sums,
  countRows,
  gatherRows,
  pl,
  sumCells,
} from "rollcall-etl";
import { percentage } from "../../shared/expressions.ts";
import { FLAGS, TOTALS } from "../marks.ts";
import { type Session, byColumn, categoryOf, isCounted, isPossible } from "../sessions.ts";
import type { Labels } from "./labels.ts";
import { type View, byGroupAndWeek } from "./view.ts";

type Measures = Record<string, (session: Session) => boolean>;

const MEASURES: Measures = Object.fromEntries([
  ["sessions", isCounted],
  ["only_late", (session: Session) => categoryOf(session) === "late"],
  ...FLAGS.map((flag, i) => [TOTALS[i], ({ flags }: Session) => flags.includes(flag)]),
  ...FLAGS.map((flag, i) => [`unknown ${TOTALS[i]}`, ({ unknown }: Session) => unknown.includes(flag)]),
]);

export const absent = (): Expr => pl.col("total_authorised").add(pl.col("total_unauthorised"));

/** Counting rule 8. */
export const rates = (): Expr[] => [
  percentage("total_present", "total_possible").alias("attendance_percentage"),
  percentage(pl.col("total_possible").sub(absent()), "total_possible").alias("dfe_attendance_percentage"),
];

/** A total is null, never 0, if any of its sessions is from a file that says nothing of that flag. */
export function totalsOf(
  { register }: View,
  grouping: Grouping,
  isWanted?: Measures[string],
): Sums<string> & { totals: Series[] } {
  const sums = sumCells(register, MEASURES, grouping, isWanted);
  const totals = ["sessions", ...TOTALS].map((name) => {
    const [known, unknown] = [sums.counts[name], sums.counts[`unknown ${name}`]];
    if (!unknown?.some(Boolean)) return pl.Series(name, known);
    return pl.Series(name, Array.from(known, (count, i) => (unknown[i] ? null : count)) as number[], pl.Int32);
  });
  return { ...sums, totals };
}

export function weeklyOf(view: View, labels: Labels): DataFrame {
  const grouping = byGroupAndWeek(view);
  const { group, bin: week, totals, counts } = totalsOf(view, grouping);
  const pupilsIn = countRows(view.register, isCounted, grouping);
  return pl.DataFrame([
    ...labels.school(group.length),
    ...gatherRows(labels.groups, group),
    ...gatherRows(labels.weeks, week),
    pl.Series(
      "pupils",
      group.map((one, i) => pupilsIn(one, week[i])),
    ),
    pl.Series("only_late", counts.only_late),
    ...totals,
  ]);
}

export function dailyOf(view: View, labels: Labels): DataFrame {
  const bySession = { ...byGroupAndWeek(view), bins: [...Array(view.register.width).keys()] };
  const { group, bin: session, totals } = totalsOf(view, bySession, isPossible);
  return pl
    .DataFrame([
      ...labels.school(group.length),
      ...gatherRows(labels.groups, group),
      ...gatherRows(labels.sessions, session),
      ...totals.slice(1),
    ])
    .withColumns(...rates());
}

export function pupilYearsOf(view: View, labels: Labels): DataFrame {
  const byPupilAndYear = {
    bins: byColumn(view.days.map(({ year }) => year)),
    groups: view.register.height,
    groupOf: (pupil: number) => pupil,
  };
  const { group: pupil, bin: year, totals } = totalsOf(view, byPupilAndYear);
  return pl.DataFrame([
    ...labels.school(pupil.length),
    ...gatherRows(labels.pupils, pupil),
    ...gatherRows(
      labels.groups,
      pupil.map((one, i) => view.groupOf(one, year[i])),
    ),
    ...gatherRows(labels.years, year),
    ...totals,
  ]);
}
