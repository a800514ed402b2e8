import {
  type DataFrame,
  type Question,
  type Tables,
  frameOf,
  groupRows,
  isAmong,
  pl,
  recordsOf,
  share,
  valuesOf,
} from "rollcall-etl";
import { percentage, strictSum } from "../shared/expressions.ts";
import { periodLabel } from "../shared/years.ts";
import { WHOLE_YEAR, yearLabel } from "./terms.ts";

const authority = { choices: valuesOf("absence_by_authority", "la_name") };
const year = {
  label: "Year",
  choices: (tables: Tables) => valuesOf("absence_by_school_type", "time_period")(tables).map(Number).map(periodLabel),
  default: (years: string[]) => years.at(-1),
};
const inYear = (table: DataFrame, chosen: string[]): DataFrame =>
  table.filter(
    isAmong(
      "time_period",
      chosen.map((label) => label.replace("-", "")),
    ),
  );

type Note = (message: string) => void;

/** Passes rows on, having said which of them are for part of a year. */
function notingTerms(rows: DataFrame, note: Note, place?: string): DataFrame {
  type Row = { time_period: number; terms?: string } & Record<string, string>;
  const parts = recordsOf<Row>(rows).filter(({ terms = WHOLE_YEAR }) => terms !== WHOLE_YEAR);
  const labels = [...groupRows(parts, yearLabel)].map(([label, alike]) =>
    place && alike.length <= 3 ? `${label} for ${alike.map((row) => row[place]).join(" and ")}` : label,
  );
  if (labels.length > 0) note(`Part years, not to be compared with whole ones: ${labels.join("; ")}.`);
  return rows;
}

const COMPARED = [
  "num_schools",
  "enrolments",
  "overall_absence_percentage",
  "authorised_absence_percentage",
  "unauthorised_absence_percentage",
  "overall_sessions_per_pupil",
];

function compareAuthorities(tables: Tables, chosen: Record<string, string[]>, note: Note): DataFrame {
  const both = tables("absence_by_authority").filter(isAmong("la_name", [...chosen.first, ...chosen.second]));
  const rows = notingTerms(inYear(both, chosen.year), note, "la_name");
  // An authority that did not exist that year has no row, and so no figures.
  const [first = {}, second = {}] = [chosen.first, chosen.second].map(
    (name) => recordsOf<Record<string, number | null>>(rows.filter(isAmong("la_name", name)))[0],
  );
  const compared = COMPARED.map((measure) => {
    const [a, b] = [first[measure], second[measure]];
    const difference = a == null || b == null ? null : b - a;
    return { measure, first: a, second: b, difference, percentage_difference: share(difference, a) };
  });
  const frame = frameOf(
    { measure: "text", first: "number", second: "number", difference: "number", percentage_difference: "number" },
    compared,
  );
  return chosen.first[0] === chosen.second[0]
    ? frame
    : frame.rename({ first: chosen.first[0], second: chosen.second[0] });
}

export const questions: Question[] = [
  {
    name: "enrolments",
    title: "Enrolments by year for chosen authorities",
    prompts: { authorities: { ...authority, label: "Authorities", many: true } },
    answer: (tables, { authorities }, note) =>
      notingTerms(tables("absence_by_authority").filter(isAmong("la_name", authorities)), note, "la_name").select(
        "la_name",
        "time_period",
        "enrolments",
        "num_schools",
      ),
  },
  {
    name: "compare-authorities",
    title: "Two authorities compared: the second less the first",
    prompts: {
      first: { ...authority, label: "First authority" },
      second: { ...authority, label: "Second authority" },
      year,
    },
    answer: compareAuthorities,
  },
  {
    name: "authorised-absence",
    title: "Authorised absence of a school type in a year, with reasons",
    prompts: { schoolType: { label: "School type", choices: valuesOf("absence_by_school_type", "school_type") }, year },
    answer(tables, chosen, note) {
      const [totals, reasons] = ["absence_by_school_type", "absence_reasons"].map((name) =>
        inYear(tables(name), chosen.year).filter(isAmong("school_type", chosen.schoolType)),
      );
      const all = notingTerms(totals, note).select(
        pl.lit("All authorised absence").alias("reason"),
        pl.col("sess_authorised").alias("sessions"),
        pl.lit(null).cast(pl.Float64).alias("share_percentage"),
        pl.col("authorised_sessions_per_pupil").alias("sessions_per_pupil"),
      );
      const each = reasons
        .filter(isAmong("kind", ["authorised"]))
        .sort("sessions", true, true)
        .select(
          pl.col("reason_label").alias("reason"),
          "sessions",
          pl.col("share_of_kind_percentage").alias("share_percentage"),
          "sessions_per_pupil",
        );
      return totals.height > 0 ? pl.concat([all, each]) : each;
    },
  },
  {
    name: "unauthorised-absence",
    title: "Unauthorised absence in a year, by region or authority",
    prompts: { year, by: { label: "Broken down by", choices: () => ["region", "authority"] } },
    answer: (tables, { year, by: [place] }, note) =>
      notingTerms(inYear(tables(`absence_by_${place}`), year), note, place === "region" ? "region_name" : "la_name")
        .select(
          place === "region" ? "region_name" : "la_name",
          "sess_unauthorised",
          "unauthorised_absence_percentage",
          "unauthorised_sessions_per_pupil",
        )
        .sort("unauthorised_absence_percentage", true, true),
  },
  {
    name: "regional-performance",
    title: "How each region has performed over the years",
    answer: (tables) =>
      tables("absence_region_trend")
        .sort("rank")
        .select(
          "rank",
          "region_name",
          "mean_yearly_attendance",
          "attendance_change",
          "pooled_attendance",
          "attendance_stddev",
          "best_year",
          "series_note",
        ),
  },
  {
    name: "type-against-region",
    title: "Absence by school type against region, over all years",
    answer: (tables) =>
      tables("absence_by_type_and_region")
        .groupBy("school_type", "region_name")
        .agg(strictSum("sess_overall"), strictSum("sess_possible"))
        .withColumns(percentage("sess_overall", "sess_possible").alias("overall_absence_percentage"))
        .sort("overall_absence_percentage", true, true),
  },
];
