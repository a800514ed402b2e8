import type { ColumnType, SourceSpec, Table } from "rollcall-etl";

/** Each reason's column in the source, without its `sess_`. */
export const REASONS = {
  auth_illness: "Illness",
  auth_appointments: "Medical appointments",
  auth_religious: "Religious observance",
  auth_study: "Study leave",
  auth_traveller: "Traveller absence",
  auth_holiday: "Agreed family holiday",
  auth_ext_holiday: "Extended family holiday",
  auth_excluded: "Excluded",
  auth_other: "Other authorised",
  unauth_holiday: "Holiday not agreed",
  unauth_late: "Arrived late",
  unauth_other: "Other unauthorised",
  unauth_noyet: "No reason yet",
};

/** Reasons that only later releases have. */
export const LATER_REASONS = {
  auth_interview: "Interview",
  auth_reg_performance: "Regulated performance",
  auth_temp_reduced_timetable: "Temporary reduced timetable",
};

/** Whether a column counts the sessions missed for one reason, be it one that we know or not. */
export const isReason = (column: string): boolean =>
  /^sess_(un)?auth_/i.test(column) && !/totalreasons|_(rate|perc|percent|percentage)(_|$)|_pa_?\d/i.test(column);

type Columns = Table["columns"];

const KINDS = ["overall", "authorised", "unauthorised"];
const each = (names: string[], column: (name: string) => [string, Columns[string]]): Columns =>
  Object.fromEntries(names.map(column));

const reasonColumns = (reasons: Record<string, string>): Columns =>
  each(Object.keys(reasons), (reason) => [
    `sess_${reason}`,
    ["integer", `Sessions missed: ${reasons[reason].toLowerCase()}`],
  ]);

/** The columns of the 2018/19 release, in its order, and then those of later ones. */
export const COLUMNS: Columns = {
  time_identifier: ["text", "Academic year, or a term. Filter on it before summing"],
  year_breakdown: ["text", "Five or six half terms"],
  time_period: ["integer", "As in 201819"],
  geographic_level: [
    "text",
    "National, Regional, Local authority or School. Each level holds every session, so filter on it before summing",
  ],
  country_code: ["text", "ONS code"],
  country_name: ["text", "England"],
  region_code: ["text", "ONS code"],
  region_name: ["text", "The region"],
  old_la_code: ["text", "The authority's three-digit code"],
  new_la_code: ["text", "ONS code"],
  la_name: ["text", "The local authority"],
  estab: ["text", "The school's number within its authority"],
  laestab: ["text", "The authority's code and the school's number"],
  urn: ["text", "The school's unique reference number"],
  school_type: ["text", "A type of school, or Total for the sum of the types"],
  academy_type: ["text", "For academies"],
  academy_open_date: ["date", "For academies"],
  all_through: ["text", "Set for all-through schools"],
  num_schools: ["integer", "Schools"],
  enrolments: ["integer", "Pupil enrolments"],
  sess_possible: ["integer", "Possible sessions"],
  ...each(KINDS, (kind) => [`sess_${kind}`, ["integer", `Sessions of ${kind} absence`]]),
  ...each(KINDS, (kind) => [
    `sess_${kind}_percent`,
    ["number", `The ${kind} absence rate as published. Never average it`],
  ]),
  enrolments_pa_10_exact: ["integer", "Persistent absentees"],
  enrolments_pa_10_exact_percent: ["number", "Their share of enrolments, as published"],
  ...each(["possible", ...KINDS], (kind) => [
    `sess_${kind}_pa_10_exact`,
    ["integer", `sess_${kind} of persistent absentees`],
  ]),
  ...each(KINDS, (kind) => [
    `sess_${kind}_percent_pa_10_exact`,
    ["number", `sess_${kind}_percent of persistent absentees`],
  ]),
  ...reasonColumns(REASONS),
  sess_auth_totalreasons: ["integer", "Authorised sessions with a reason"],
  sess_unauth_totalreasons: ["integer", "Unauthorised sessions with a reason"],
  sess_overall_totalreasons: ["integer", "All sessions with a reason"],
  ...reasonColumns(LATER_REASONS),
  school_name: ["text", "The school"],
};

const REQUIRED = ["time_period", "geographic_level", "sess_possible"];

/** Every release has its own choice of columns, but the summaries are thin without these. */
const EXPECTED = ["school_type", "enrolments", "sess_overall"];

const ALIASES: Record<string, string[]> = {
  school_type: ["education_phase", "phase_type_grouping"],
  urn: ["school_urn"],
  laestab: ["school_laestab"],
};

/** Any column that is not a measure is read as text, to see whether it splits the pupils into groups. */
function otherColumns(header: string): ColumnType | undefined {
  if (isReason(header.trim())) return "integer";
  return /^(sess|enrol|num)|rate$|percent/i.test(header.trim()) ? undefined : "text";
}

export const absence: SourceSpec = {
  // What a download holds beside its data.
  ignore: /\.meta\.csv$|(^|\/)(data-guidance|supporting-files|ancillary)[/.]/i,
  // The DfE's marks for "not available". They are never 0.
  missing: [":", ".", "x", "z", "c", "u", "k", "low"],
  columns: Object.fromEntries(
    Object.entries(COLUMNS).map(([name, [type]]) => [
      name,
      { type, optional: !REQUIRED.includes(name) && (EXPECTED.includes(name) || "quietly"), aliases: ALIASES[name] },
    ]),
  ),
  otherColumns,
};
