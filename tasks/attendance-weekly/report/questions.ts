import { type DataFrame, type Question, pl } from "rollcall-etl";
import { percentage, strictSum } from "../../shared/expressions.ts";
import { isAmong, valuesOf } from "../../shared/presenting.ts";

const prompts = { year: { label: "Academic year", choices: valuesOf("fact_attendance_groups", "academic_year") } };
const school = pl.col("organisation_name").fillNull(pl.col("organisationkey")).alias("school");
const inYear = (table: DataFrame, year: string[]): DataFrame =>
  table.filter(isAmong("academic_year", year)).withColumns(school);

export const questions: Question[] = [
  {
    name: "year-groups",
    title: "Which year groups have the lowest attendance?",
    prompts,
    answer: (tables, { year }) =>
      inYear(tables("fact_attendance_weekly"), year)
        .groupBy("organisationkey", "school", "year_group")
        .agg(pl.col("pupils").max(), strictSum("total_possible"), strictSum("total_present"))
        .withColumns(percentage("total_present", "total_possible").alias("attendance_percentage"))
        .drop("organisationkey")
        .sort(["attendance_percentage", "school", "year_group"], false, true),
  },
  {
    name: "persistent-absentees",
    title: "Which pupils are persistently absent?",
    prompts,
    answer: (tables, { year }) =>
      inYear(tables("fact_attendance_pupil_year"), year)
        .filter(pl.col("is_persistent_absentee"))
        .select(
          "school",
          "year_group",
          "studentkey",
          "dfe_attendance_percentage",
          "total_possible",
          "is_severe_absentee",
        )
        .sort(["dfe_attendance_percentage", "studentkey"]),
  },
  {
    name: "pupil-groups",
    title: "How do pupil groups compare?",
    prompts,
    answer: (tables, { year }) =>
      inYear(tables("fact_attendance_groups"), year).select(
        "school",
        "characteristic",
        "pupil_group",
        "pupils",
        "dfe_attendance_percentage",
        "persistent_absence_percentage",
      ),
  },
  {
    name: "unusual-weeks",
    title: "Which weeks were unusually low?",
    prompts,
    answer: (tables, { year }) =>
      inYear(tables("attendance_anomalies"), year)
        .select("school", "year_group", "week_start", "observed", "expected", "score")
        .sort("score", true),
  },
];
