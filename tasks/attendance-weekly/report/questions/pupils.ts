// Questions whose answers are lists of pupils.
import { type DataFrame, type Question, isAmong, pl, recordsOf, valuesOf } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { ALERT_CAVEAT } from "../../alert-rules.ts";
import { alertList, ofSchools, withMeanings } from "../lists.ts";
import { type OfSchool, type Standing, hasPossible } from "../rows.ts";
import { RULES, alertsNotJudged, shortRecords } from "../sections/alerts.ts";
import { chosenRows, chosenSchools, school, year } from "./prompts.ts";

const valuesIn = (rows: DataFrame, column: string): string[] =>
  rows.getColumn(column).unique().sort().toArray() as string[];
const namesIn = (rows: DataFrame): string[] => valuesIn(rows, "school");
const kindsUnknown = hasPossible.and(pl.col("dfe_attendance_percentage").isNull());

export const persistentAbsentees: Question = {
  name: "persistent-absentees",
  title: "Which pupils are persistently absent?",
  prompts: { year, school },
  answer(tables, chosen, note) {
    const pupils = chosenRows(tables("fact_attendance_pupil_year"), tables, chosen);
    const unknown = namesIn(pupils.filter(kindsUnknown));
    if (unknown.length > 0)
      note(`Not known for ${listOf(unknown)}: the export does not say what kind each absence was.`);
    return pupils
      .filter(pl.col("is_persistent_absentee"))
      .select("school", "year_group", "studentkey", "dfe_attendance_percentage", "total_possible", "is_severe_absentee")
      .sort(["dfe_attendance_percentage", "studentkey"]);
  },
};

export const alerts: Question = {
  name: "alerts",
  title: "Which pupils need attention now?",
  prompts: {
    school,
    rule: { label: "Alert", optional: true, many: true, choices: () => RULES.map(({ rule }) => rule) },
  },
  answer(tables, chosen, note) {
    const schools = chosenSchools(tables, chosen);
    const list = alertList(tables, schools);
    const standings = recordsOf<Standing>(ofSchools(tables("dim_school"), schools).sort("school_order"));
    const nameOf = (row: OfSchool): string => schools.find(({ key }) => key === row.organisationkey)!.label;
    for (const sentence of [...alertsNotJudged(standings, nameOf), ...shortRecords(standings, nameOf), ALERT_CAVEAT])
      note(sentence);
    return (chosen.rule?.length ? list.filter(isAmong("rule", chosen.rule)) : list).select(
      "school",
      "year_group",
      "studentkey",
      "rule",
      "as_at",
      "sessions",
      "first_date",
      "last_date",
      "explanation",
    );
  },
};

export const pupilAbsences: Question = {
  name: "pupil-absences",
  title: "When was one pupil absent or late, and why?",
  prompts: {
    pupil: { label: "The pupil's key", choices: valuesOf("fact_attendance_pupil_year", "studentkey") },
    year: { ...year, many: true },
    school,
  },
  answer(tables, chosen, note) {
    const isPupil = isAmong("studentkey", chosen.pupil);
    const absences = chosenRows(tables("fact_attendance_absences").filter(isPupil), tables, chosen);
    const everyYear = ofSchools(tables("fact_attendance_pupil_year").filter(isPupil), chosenSchools(tables, chosen));
    const years = everyYear.filter(isAmong("academic_year", chosen.year).and(hasPossible));
    const others = valuesIn(everyYear, "academic_year").filter((each) => !chosen.year.includes(each));
    if (years.height === 0)
      note("This pupil had no possible session there and then, so the list says nothing of their attendance.");
    if (others.length > 0) note(`The pupil also has marks in ${listOf(others)}.`);
    if (namesIn(years).length > 1)
      note(`${listOf(namesIn(years))} each have a pupil with this key, who may not be the same child.`);
    if (years.filter(kindsUnknown).height > 0)
      note("The export does not say what kind each absence was, so some are not listed.");
    return withMeanings(absences, tables)
      .sort(["school_order", "date", "session"])
      .select("school", "studentkey", "date", "session", "mark", "meaning", "category");
  },
};
