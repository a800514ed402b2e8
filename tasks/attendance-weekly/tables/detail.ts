import type { Table } from "rollcall-etl";
import {
  academicYear,
  dateAndSession,
  markAndCategory,
  pupilKey,
  school,
  schoolKey,
  totalsAndRates,
  weekStart,
  yearGroup,
} from "./columns.ts";

export const daily: Table = {
  name: "fact_attendance_daily",
  grain: "school, year group, date and session that was possible for someone",
  personal: false,
  key: ["organisationkey", "year_group", "date", "session"],
  partitionBy: "academic_year",
  columns: { ...school, ...yearGroup, ...dateAndSession, ...totalsAndRates, ...academicYear },
};

export const absences: Table = {
  name: "fact_attendance_absences",
  grain: "session absent or late",
  personal: true,
  key: ["organisationkey", "studentkey", "date", "session"],
  partitionBy: "academic_year",
  inParts: true,
  columns: { ...schoolKey, ...pupilKey, ...dateAndSession, ...markAndCategory, ...academicYear },
};

export const reasons: Table = {
  name: "fact_attendance_reasons",
  grain: "school, year group, week, and mark of an absence or lateness",
  personal: false,
  // Flags can give one mark two categories.
  key: ["organisationkey", "year_group", "week_start", "mark", "category"],
  partitionBy: "academic_year",
  columns: {
    ...schoolKey,
    ...yearGroup,
    ...weekStart,
    ...markAndCategory,
    sessions: ["integer", "How many sessions"],
    ...academicYear,
  },
};
