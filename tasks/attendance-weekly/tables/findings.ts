import type { Table } from "rollcall-etl";
import { ALERT_CAVEAT, ALERT_RULES } from "../alert-rules.ts";
import { academicYear, pupilKey, school, weekStart, yearGroup } from "./columns.ts";

export const alerts: Table = {
  name: "attendance_alerts",
  grain: "pupil on roll and rule that they meet",
  personal: true,
  key: ["organisationkey", "studentkey", "rule"],
  columns: {
    ...school,
    ...pupilKey,
    ...yearGroup,
    rule: [
      "text",
      Object.entries(ALERT_RULES)
        .map(([rule, { raisedWhen }]) => `${rule} (${raisedWhen})`)
        .join("; "),
    ],
    as_at: ["date", "The school's last school day on or before today"],
    sessions: ["integer", "The sessions that the rule counts"],
    first_date: ["date", "The first of them"],
    last_date: ["date", "The last of them"],
    explanation: ["text", `What was found, and the duty behind it. ${ALERT_CAVEAT}`],
  },
};

export const national: Table = {
  name: "attendance_national",
  grain: "school and school week that the DfE's weekly file covers",
  personal: false,
  key: ["organisationkey", "week_start"],
  columns: {
    ...school,
    ...weekStart,
    phase: ["text", "Primary, Secondary or Special, as in dim_school"],
    dfe_attendance_percentage: [
      "number",
      "The school's rate without N1, N2, R and Y12 to Y14, by the year group at the time",
    ],
    national_attendance_percentage: ["number", "The national rate for that phase and week"],
    difference: ["number", "The school's rate less the national one, in points"],
    pupils: ["integer", "Pupils with a possible session in the school's rate"],
    national_area: ["text", "What the file says that its national figures are for: England, unless they are invented"],
    ...academicYear,
  },
};

export const anomalies: Table = {
  name: "attendance_anomalies",
  grain: "school, year group and week that is unusually low",
  personal: false,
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
  personal: false,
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
