import {
  type Block,
  type Figure,
  type Section,
  type Tables,
  distinct,
  groupRows,
  percent,
  recordsOf,
  share,
  total,
  whole,
} from "rollcall-etl";
import { periodLabel } from "../shared/years.ts";
import { TERMS, WHOLE_YEAR, yearLabel } from "./terms.ts";
import { comparableTerms } from "./trend.ts";

export type Count = number | null;
type Year = { region_name: string; school_type: string; time_period: number; terms: string } & Record<
  "attendance_percentage" | "sess_overall" | "sess_possible" | "enrolments" | "num_schools",
  Count
>;
export type Term = Year & { term: string };

export const absence = (rows: Year[]): Count =>
  share(
    total(rows, (row) => row.sess_overall),
    total(rows, (row) => row.sess_possible),
  );

/** Tables published before there was a `terms` column are of whole years. */
export const yearsOf = (tables: Tables, name: string): Year[] =>
  recordsOf<Year>(tables(name)).map((row) => ({ ...row, terms: row.terms ?? WHOLE_YEAR }));

/** The latest year, against the earliest that has figures for the same terms. */
export function headlines(years: Year[], terms: Term[]): Figure[] {
  const last = Math.max(0, ...years.map((row) => row.time_period));
  const latest = years.filter((row) => row.time_period === last);
  if (latest.length === 0) return [];
  const covered = comparableTerms(latest);
  const alike = years.filter((row) => row.terms === covered && row.time_period < last);
  const sameTerms = [...groupRows(terms, (row) => row.time_period)].flatMap(([period, rows]) => {
    const kept = rows.filter((row) => covered.includes(row.term));
    return period < last && distinct(kept, (row) => row.term).length === covered.split(",").length ? kept : [];
  });
  const earlier = sameTerms.length > 0 && covered !== WHOLE_YEAR ? sameTerms : alike;
  const first = Math.min(...earlier.map((row) => row.time_period));
  const before = percent(absence(earlier.filter((row) => row.time_period === first)));
  const headcounts = (["num_schools", "enrolments"] as const).flatMap((name) => {
    const count = total(latest, (row) => row[name]);
    return count === null ? [] : { label: name === "enrolments" ? "Enrolments" : "Schools", value: whole(count) };
  });
  return [
    {
      label: `Absence in ${yearLabel({ time_period: last, terms: covered })}`,
      value: percent(absence(latest)),
      detail: earlier.length > 0 ? `${before} in ${yearLabel({ time_period: first, terms: covered })}` : undefined,
    },
    ...headcounts,
  ];
}

export function termSection(terms: Term[]): Section[] {
  if (terms.length === 0) return [];
  const labelOf = (row: Term): string => `${row.term} ${periodLabel(row.time_period)}`;
  const inOrder = terms.toSorted(
    (a, b) => a.time_period - b.time_period || TERMS.indexOf(a.term) - TERMS.indexOf(b.term),
  );
  const labels = distinct(inOrder, labelOf);
  const series = [...groupRows(terms, (row) => row.school_type)].map(([name, rows]) => ({
    name,
    values: labels.map((label) => absence(rows.filter((row) => labelOf(row) === label))),
  }));
  const caption = "Absence differs by season, so compare a term with the same term of another year.";
  const chart: Block = {
    kind: "line",
    title: "Absence each term",
    caption,
    unit: "%",
    labelHeading: "Term",
    labels,
    series,
  };
  return [{ heading: "Terms", blocks: [chart] }];
}
