import { type DataFrame, type Prompt, type Tables, isAmong, valuesOf } from "rollcall-etl";
import { ofSchools } from "../lists.ts";
import { hasPossible } from "../rows.ts";
import { type School, findSchool, schoolsOf } from "../schools.ts";

export type Chosen = Record<string, string[] | undefined>;

export const year: Prompt = {
  label: "Academic year",
  choices: valuesOf("fact_attendance_groups", "academic_year"),
  // A year of nothing but holiday marks has not begun.
  default: (choices, tables) => {
    const taught = tables("fact_attendance_groups").filter(hasPossible).getColumn("academic_year").toArray();
    return choices.findLast((choice) => taught.includes(choice)) ?? choices.at(-1);
  },
};

export const school: Prompt = {
  label: "School",
  optional: true,
  choices: (tables) => schoolsOf(tables).map(({ label }) => label),
  resolve: (typed, tables) => findSchool(schoolsOf(tables), typed).label,
};

export const chosenSchools = (tables: Tables, { school }: Chosen): School[] =>
  schoolsOf(tables).filter(({ label }) => !school?.length || school.includes(label));

/** The rows of the chosen schools and years, with `school` and `school_order`. */
export const chosenRows = (rows: DataFrame, tables: Tables, chosen: Chosen): DataFrame =>
  ofSchools(rows.filter(isAmong("academic_year", chosen.year!)), chosenSchools(tables, chosen));
