import { type DataFrame, countRows, gatherRows, pl } from "rollcall-etl";
import { isPossible } from "../sessions.ts";
import { levelOfYear } from "../year-groups.ts";
import type { Labels } from "./labels.ts";
import { rates, totalsOf } from "./totals.ts";
import { type View, byGroupAndWeek, levelAtTheTime } from "./view.ts";

/** A school's side of the comparison: its weeks without nursery, Reception and sixth form, as they were at the time. */
export function comparableOf(view: View, labels: Labels): DataFrame {
  const isLeftOut = (pupil: number, year: number): boolean => {
    const level = levelAtTheTime(view.pupils[pupil], view.years[year]);
    return level !== null && (level < levelOfYear(1) || level > levelOfYear(11));
  };
  const grouping = {
    ...byGroupAndWeek(view),
    groups: 1,
    groupOf: (pupil: number, year: number) => (isLeftOut(pupil, year) ? -1 : 0),
  };
  const { bin: week, totals } = totalsOf(view, grouping, isPossible);
  const pupilsIn = countRows(view.register, isPossible, grouping);
  return pl.DataFrame([
    labels.school(week.length)[0],
    ...gatherRows(labels.weeks.select("week_start", "academic_year"), week),
    pl.Series(
      "pupils",
      week.map((one) => pupilsIn(0, one)),
    ),
    ...totals,
  ]);
}

export function compareWithEngland(comparable: DataFrame, schools: DataFrame, england: DataFrame): DataFrame {
  return comparable
    .lazy()
    .join(schools.lazy(), { on: "organisationkey" })
    .join(england.lazy(), { on: ["phase", "week_start"] })
    .withColumns(...rates())
    .withColumns(pl.col("dfe_attendance_percentage").sub(pl.col("national_attendance_percentage")).alias("difference"))
    .sort(["organisationkey", "week_start"])
    .collectSync();
}
