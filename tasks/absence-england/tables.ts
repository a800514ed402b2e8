import type { Table } from "rollcall-etl";
import { qualityTable, quarantineTable } from "../shared/accounts.ts";
import { COLUMNS } from "./source.ts";

type Columns = Table["columns"];

const { time_period, region_name, la_name } = COLUMNS;
const school_type: Columns[string] = ["text", "The type of school. There is no Total row"];
const counts = ["num_schools", "enrolments", "sess_possible", "sess_overall", "sess_authorised", "sess_unauthorised"];

const terms: Columns[string] = [
  "text",
  "The terms that the figures cover: Autumn, Spring, Summer for a whole year. Compare only rows that have the same",
];

const measures: Columns = {
  ...Object.fromEntries(counts.map((name) => [name, COLUMNS[name]])),
  overall_absence_percentage: ["number", "100 × sess_overall ÷ sess_possible"],
  authorised_absence_percentage: ["number", "100 × sess_authorised ÷ sess_possible"],
  unauthorised_absence_percentage: ["number", "100 × sess_unauthorised ÷ sess_possible"],
  attendance_percentage: ["number", "100 less the overall absence rate"],
  overall_sessions_per_pupil: ["number", "sess_overall ÷ enrolments"],
  authorised_sessions_per_pupil: ["number", "sess_authorised ÷ enrolments"],
  unauthorised_sessions_per_pupil: ["number", "sess_unauthorised ÷ enrolments"],
};

function byYear(name: string, grain: string, keys: Columns, labels: Columns = {}): Table {
  return {
    name,
    grain: `${grain} and year`,
    key: [...Object.keys(keys), "time_period"],
    personal: false,
    columns: {
      ...keys,
      time_period,
      ...labels,
      ...measures,
      num_schools: ["integer", "Schools. For a year made of terms, the most in any one"],
      enrolments: ["integer", "Pupil enrolments. For a year made of terms, the most in any one, and never their sum"],
      terms,
    },
  };
}

export const fact: Table = {
  name: "fact_absence",
  grain: "source row, in the source's order",
  key: [],
  partitionBy: "time_period",
  inParts: true,
  personal: false,
  columns: COLUMNS,
};
export const authorities = byYear("absence_by_authority", "local authority", { la_name }, { region_name });
export const regions = byYear("absence_by_region", "region", { region_name });
export const schoolTypes = byYear("absence_by_school_type", "school type", { school_type });
export const typesByRegion = byYear("absence_by_type_and_region", "school type, region", { school_type, region_name });

export const byTerm: Table = {
  name: "absence_by_term",
  grain: "school type, year and term, for releases that are by term",
  key: ["school_type", "time_period", "term"],
  personal: false,
  columns: { school_type, time_period, term: ["text", "Autumn, Spring or Summer"], ...measures },
};

export const reasons: Table = {
  name: "absence_reasons",
  grain: "school type, year and reason",
  key: ["school_type", "time_period", "reason"],
  personal: false,
  columns: {
    school_type,
    time_period,
    reason: ["text", "The source's column without its sess_, as in auth_illness"],
    reason_label: ["text", "The reason in words"],
    kind: ["text", "authorised or unauthorised"],
    sessions: ["integer", "Sessions missed for this reason. Null where it was not collected"],
    share_percentage: ["number", "Its share of all sessions with a reason"],
    share_of_kind_percentage: ["number", "Its share of those of its kind"],
    sessions_per_pupil: ["number", "Sessions ÷ enrolments"],
    terms,
  },
};

export const trend: Table = {
  name: "absence_region_trend",
  grain: "region",
  key: ["region_name"],
  personal: false,
  columns: {
    region_name,
    first_period: ["integer", "The first year that is compared"],
    last_period: ["integer", "The last"],
    mean_yearly_attendance: ["number", "The mean of the yearly attendance percentages"],
    pooled_attendance: ["number", "Attendance over all the years' sessions together"],
    attendance_change: ["number", "The last year's attendance less the first's, in points. Null for a single year"],
    attendance_stddev: ["number", "The sample standard deviation of the yearly percentages"],
    best_year: ["integer", "The year with the highest attendance"],
    rank: ["integer", "1 for the highest mean yearly attendance"],
    series_note: ["text", "Says so if years were left out, or were not all counted the same way"],
    terms: ["text", "The terms that each of the compared years covers"],
  },
};

export const quality = qualityTable("absence", " and, if there are any, other_levels");
export const quarantine = quarantineTable("absence", Object.keys(COLUMNS), { personal: false });
