import type { Table } from "rollcall-etl";
import { academicYear, pupilKey, school, totalsAndRates, weekStart, yearGroup } from "./columns.ts";

export const weekly: Table = {
  name: "fact_attendance_weekly",
  grain: "school, year group and week",
  personal: false,
  key: ["organisationkey", "year_group", "week_start"],
  partitionBy: "academic_year",
  columns: {
    ...school,
    ...yearGroup,
    ...weekStart,
    iso_year: ["integer", "The year that the ISO week belongs to"],
    iso_week: ["integer", "The ISO week number, which means nothing without iso_year"],
    term: ["text", "The term of the week's Friday in dim_Date"],
    pupils: ["integer", "Pupils with a counted row that week, holiday marks included"],
    ...totalsAndRates,
    ...academicYear,
  },
};

export const pupilYears: Table = {
  name: "fact_attendance_pupil_year",
  grain: "pupil, school and academic year",
  personal: true,
  key: ["organisationkey", "studentkey", "academic_year"],
  partitionBy: "academic_year",
  columns: {
    ...school,
    ...pupilKey,
    ...yearGroup,
    ...totalsAndRates,
    is_persistent_absentee: [
      "flag",
      "Absent for 10% or more of possible sessions. Null outside persistentAbsenceScope",
    ],
    is_severe_absentee: ["flag", "Absent for 50% or more. Null outside persistentAbsenceScope"],
    absence_band: [
      "text",
      "0-5% up to 45-50%, each with its lower bound, and then 50%+. Null under 20 possible sessions",
    ],
    ...academicYear,
  },
};

export const groups: Table = {
  name: "fact_attendance_groups",
  grain: "school, academic year and pupil group",
  personal: false,
  key: ["organisationkey", "academic_year", "characteristic", "pupil_group"],
  partitionBy: "academic_year",
  columns: {
    ...school,
    characteristic: ["text", "all, sex, free_school_meals, pupil_premium, sen or eal. Each covers every pupil once"],
    pupil_group: ["text", "All; Female or Male; Yes or No; or Unknown"],
    pupils: ["integer", "Pupils with a counted row that year"],
    ...totalsAndRates,
    pupils_assessed: ["integer", "Pupils in persistentAbsenceScope with a possible session"],
    persistent_absentees: ["integer", "Assessed pupils absent for 10% or more of possible sessions"],
    severe_absentees: ["integer", "Assessed pupils absent for 50% or more"],
    persistent_absence_percentage: ["number", "100 × persistent absentees ÷ pupils assessed"],
    severe_absence_percentage: ["number", "100 × severe absentees ÷ pupils assessed"],
    ...academicYear,
  },
};
