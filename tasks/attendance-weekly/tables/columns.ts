import type { Table } from "rollcall-etl";

type Columns = Table["columns"];

export const school: Columns = {
  organisationkey: ["text", "The school's key"],
  organisation_name: ["text", "Its name, or null for a school missing from dim_Organisation"],
};
export const yearGroup: Columns = { year_group: ["text", "N1, N2, R, Y1 to Y14, or Unknown"] };
export const academicYear: Columns = { academic_year: ["text", "As in 2024-25, by the Friday of each week"] };
export const weekStart: Columns = { week_start: ["date", "The week's Monday"] };

export const totalsAndRates: Columns = {
  total_possible: ["integer", "Possible sessions"],
  total_present: ["integer", "Sessions present, late ones included"],
  total_approved_activity: ["integer", "Sessions at an approved educational activity"],
  total_authorised: ["integer", "Sessions of authorised absence"],
  total_unauthorised: ["integer", "Sessions of unauthorised absence"],
  total_late: ["integer", "Sessions late before the register closed"],
  attendance_percentage: ["number", "100 × present ÷ possible: the trust's own measure"],
  dfe_attendance_percentage: [
    "number",
    "100 × (possible − authorised − unauthorised) ÷ possible: the DfE's measure, which counts approved activities as attended",
  ],
};
export const schoolKey: Columns = { organisationkey: school.organisationkey };
export const pupilKey: Columns = { studentkey: ["text", "The pupil's key, within that school"] };

export const dateAndSession: Columns = { date: ["date", "The day"], session: ["text", "AM or PM"] };

export const markAndCategory: Columns = {
  mark: [
    "text",
    "The register's mark in upper case, as in dim_mark unless it is the school's own. Null if there was none",
  ],
  category: ["text", "authorised, unauthorised or late"],
};
