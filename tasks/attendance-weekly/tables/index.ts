import type { Table } from "rollcall-etl";
import { quarantineTable } from "../../shared/accounts.ts";
import { CHECKS } from "../counts.ts";
import { REASONS } from "../ingest/entries.ts";
import { ENTRY_COLUMNS } from "../ingest/sessions.ts";

type Columns = Table["columns"];

const school: Columns = {
  organisationkey: ["text", "The school's key"],
  organisation_name: ["text", "Its name, or null for a school missing from dim_Organisation"],
};
const yearGroup: Columns = { year_group: ["text", "N1, N2, R, Y1 to Y14, or Unknown"] };
const academicYear: Columns = { academic_year: ["text", "As in 2024-25, by the Friday of each week"] };
const weekStart: Columns = { week_start: ["date", "The week's Monday"] };

const totalsAndRates: Columns = {
  total_possible: ["integer", "Possible sessions"],
  total_present: ["integer", "Sessions present, late ones included"],
  total_approved_activity: ["integer", "Sessions at an approved educational activity"],
  total_authorised: ["integer", "Sessions of authorised absence"],
  total_unauthorised: ["integer", "Sessions of unauthorised absence"],
  total_late: ["integer", "Sessions late before the register closed"],
  attendance_percentage: ["number", "100 × present ÷ possible: the trust's own measure"],
  dfe_attendance_percentage: [
    "number",
    "100 × (possible − authorised − unauthorised) ÷ possible: comparable with national figures",
  ],
};

export const weekly: Table = {
  name: "fact_attendance_weekly",
  grain: "school, year group and week",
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
  key: ["organisationkey", "studentkey", "academic_year"],
  partitionBy: "academic_year",
  columns: {
    ...school,
    studentkey: ["text", "The pupil's key"],
    ...yearGroup,
    ...totalsAndRates,
    is_persistent_absentee: [
      "flag",
      "Absent for 10% or more of possible sessions. Null outside persistentAbsenceScope",
    ],
    is_severe_absentee: ["flag", "Absent for 50% or more. Null outside persistentAbsenceScope"],
    ...academicYear,
  },
};

export const groups: Table = {
  name: "fact_attendance_groups",
  grain: "school, academic year and pupil group",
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

export const anomalies: Table = {
  name: "attendance_anomalies",
  grain: "school, year group and week that is unusually low",
  key: ["organisationkey", "year_group", "week_start"],
  columns: {
    ...school,
    ...yearGroup,
    ...weekStart,
    ...academicYear,
    pupils: ["integer", "Pupils in the group that week"],
    observed: ["number", "The week's dfe_attendance_percentage, or attendance_percentage where that is null"],
    expected: ["number", "The rate that the group's level and the trust's movement would give"],
    score: ["number", "The shortfall in standard deviations. Higher is more unusual"],
    explanation: ["text", "Why the week was flagged"],
  },
};

export const statistics: Table = {
  name: "attendance_statistics",
  grain: "school and year group, and one for all of them",
  key: ["organisationkey", "year_group"],
  columns: {
    organisationkey: ["text", "The school's key. Null in the overall row"],
    organisation_name: school.organisation_name,
    year_group: ["text", "As in the weekly table. All in the overall row"],
    count: ["integer", "Weekly rows with an attendance_percentage"],
    mean: ["number", "Their unweighted mean, which is not the pooled rate"],
    median: ["number", "Their median"],
    stddev: ["number", "Their sample standard deviation"],
    min: ["number", "The lowest"],
    q1: ["number", "The lower quartile, interpolated"],
    q3: ["number", "The upper quartile, interpolated"],
    max: ["number", "The highest"],
    outliers: ["integer", "Weeks more than 1.5 interquartile ranges outside the quartiles"],
  },
};

export const quality: Table = {
  name: "attendance_quality",
  grain: "school and check",
  key: ["organisationkey", "check_name"],
  columns: {
    organisationkey: ["text", "The school's key, or null for rows that had none"],
    organisation_name: school.organisation_name,
    check_name: [
      "text",
      Object.entries(CHECKS)
        .map(([name, meaning]) => `${name} (${meaning})`)
        .join("; "),
    ],
    count: ["integer", "How many"],
  },
};

const rejected = quarantineTable("attendance", ["organisationkey", "studentkey", "Date", ...ENTRY_COLUMNS]);

export const quarantine: Table = {
  ...rejected,
  columns: { ...rejected.columns, reason: ["text", `The first that applies of: ${Object.values(REASONS).join("; ")}`] },
};
