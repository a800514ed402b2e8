import type { Table } from "rollcall-etl";
import { pupilKey, school, schoolKey } from "./columns.ts";

export const schools: Table = {
  name: "dim_school",
  grain: "school with a counted session",
  personal: false,
  key: ["organisationkey"],
  columns: {
    ...school,
    phase: ["text", "Primary, Secondary or Special, by Organisation_Type or else by where most of its pupils are"],
    urn: ["text", "The DfE's unique reference number"],
    la_code: ["text", "Its local authority's code"],
    first_school_day: ["date", "Its first date with a possible session"],
    last_school_day: ["date", "Its last, which its alerts are as at"],
    has_marks: ["flag", "False for an export of flags alone, which gives no reasons for absence"],
    alerts_not_judged: ["text", "The alert rules that its export says too little for. Null if there are none"],
  },
};

export const pupils: Table = {
  name: "dim_pupil",
  grain: "school and pupil with a counted session",
  personal: true,
  key: ["organisationkey", "studentkey"],
  columns: {
    ...schoolKey,
    ...pupilKey,
    year_group: ["text", "As recorded now, or on leaving: N1, N2, R, Y1 to Y14, or Unknown"],
    sex: ["text", "Female, Male or Unknown"],
    free_school_meals: ["text", "Yes, No or Unknown"],
    pupil_premium: ["text", "Yes, No or Unknown"],
    sen: ["text", "Special educational needs: Yes, No or Unknown"],
    eal: ["text", "English as an additional language: Yes, No or Unknown"],
    is_on_roll: ["flag", "No leaving date before the school's last school day, and a row in its last two school weeks"],
  },
};

export const marks: Table = {
  name: "dim_mark",
  grain: "mark that the DfE has defined",
  personal: false,
  key: ["mark"],
  columns: {
    mark: ["text", "The code in the register"],
    meaning: ["text", "What it means"],
    category: ["text", "present, late, approved_activity, authorised, unauthorised or not_possible"],
    is_possible: ["flag", "It counts as a possible session"],
    is_retired: ["flag", "It was withdrawn in August 2024 or before"],
  },
};
