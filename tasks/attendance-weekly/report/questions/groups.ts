// Questions about groups of pupils. They have the report's measure and floor.
import { type DataFrame, type Expr, type Question, pl, plural } from "rollcall-etl";
import { percentage, strictSum } from "../../../shared/expressions.ts";
import { MIN_PUPILS, MIN_WEEKS, judgedWeeks } from "../../summarise/anomalies.ts";
import { withYearOrder } from "../lists.ts";
import { FLOOR_NOTE, SMALLEST_GROUP, overFloor, reportedRate } from "../rates.ts";
import { groupsOf, hasPossible } from "../rows.ts";
import { chosenRows, school, year } from "./prompts.ts";

const TOTALS = ["total_possible", "total_present", "total_authorised", "total_unauthorised"];

function noteLimits(rows: DataFrame, note: (message: string) => void): void {
  if (rows.filter(pl.col("attending").lt(SMALLEST_GROUP)).height > 0) note(FLOOR_NOTE);
  if (rows.filter(hasPossible).getColumn("dfe_attendance_percentage").nullCount() > 0)
    note("Where the export does not say what kind each absence was, attendance is sessions present.");
}

export const yearGroups: Question = {
  name: "year-groups",
  title: "Which year groups have the lowest attendance?",
  prompts: { year, school },
  answer(tables, chosen, note) {
    const attended = pl.col("total_possible").sub(pl.col("total_authorised")).sub(pl.col("total_unauthorised"));
    const groups = chosenRows(tables("fact_attendance_pupil_year").filter(hasPossible), tables, chosen)
      .groupBy("school", "school_order", "year_group")
      .agg(pl.len().cast(pl.Int64).alias("attending"), ...TOTALS.map(strictSum))
      .withColumns(
        percentage(attended, "total_possible").alias("dfe_attendance_percentage"),
        percentage("total_present", "total_possible").alias("attendance_percentage"),
      );
    noteLimits(groups, note);
    if (groups.filter(attended.neq(pl.col("total_present"))).height > 0)
      note("Approved activities such as trips count as attending, as in the report. They are not in total_present.");
    const hidden = (name: string): Expr => overFloor(pl.col(name)).alias(name);
    return withYearOrder(groups)
      .withColumns(overFloor(reportedRate).alias("attendance_percentage"))
      .sort(["attendance_percentage", "school_order", "year_order"], false, true)
      .select(
        "school",
        "year_group",
        pl.col("attending").alias("pupils"),
        hidden("total_possible"),
        hidden("total_present"),
        "attendance_percentage",
      );
  },
};

export const pupilGroups: Question = {
  name: "pupil-groups",
  title: "How do pupil groups compare?",
  prompts: { year, school },
  answer(tables, chosen, note) {
    const groups = chosenRows(groupsOf(tables), tables, chosen);
    noteLimits(groups, note);
    return groups
      .sort(["school_order", "characteristic", "pupil_group"])
      .select(
        "school",
        "characteristic",
        "pupil_group",
        "pupils",
        overFloor(reportedRate).alias("dfe_attendance_percentage"),
        overFloor(pl.col("persistent_absence_percentage"), "pupils_assessed").alias("persistent_absence_percentage"),
      );
  },
};

export const unusualWeeks: Question = {
  name: "unusual-weeks",
  title: "Which weeks were unusually low?",
  prompts: { year, school },
  answer(tables, chosen, note) {
    const weekly = tables("fact_attendance_weekly");
    const [taught, judged] = [weekly.filter(hasPossible), judgedWeeks(weekly)].map(
      (weeks) => chosenRows(weeks, tables, chosen).select("organisationkey", "year_group").unique().height,
    );
    if (judged < taught) {
      note(
        `Too small to judge: ${taught - judged} of ${plural(taught, "year group")}. It takes ${MIN_PUPILS} pupils and ${MIN_WEEKS} weeks of marks.`,
      );
    }
    return chosenRows(tables("attendance_anomalies"), tables, chosen)
      .select("school", "year_group", "week_start", "observed", "expected", "score")
      .sort("score", true);
  },
};
