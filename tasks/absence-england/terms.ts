import { type ColumnType, type DataFrame, frameOf, groupRows, pl, recordsOf } from "rollcall-etl";
import { periodLabel } from "../shared/years.ts";

export const TERMS = ["Autumn", "Spring", "Summer"];
export const WHOLE_YEAR = TERMS.join(", ");

/** The same pupils and schools are there each term, so these are never added up over time. */
export const HEADCOUNTS = ["num_schools", "enrolments"];

export type Period = { time_period: number; time_identifier?: string | null; year_breakdown?: string | null };

/** The terms that a period covers, or nothing for one that is not made of terms, such as a week. */
export function termsOf({ time_identifier, year_breakdown }: Omit<Period, "time_period">): string[] | undefined {
  if (/week|month|quarter|half.?term\b|calendar|financial/i.test(time_identifier ?? "")) return undefined;
  const text = `${time_identifier ?? ""} ${year_breakdown ?? ""}`.toLowerCase();
  const named = TERMS.filter((term) => text.includes(term.toLowerCase()));
  if (named.length > 0) return named;
  if (time_identifier && !/year|half.?terms/i.test(time_identifier)) return undefined;
  return TERMS.slice(0, /(two|2) half/.test(text) ? 1 : /(four|4) half/.test(text) ? 2 : 3);
}

export const isWholeYear = (terms: string[]): boolean => terms.length === TERMS.length;

/** As in "2024-25 (Autumn, Spring)". A whole year is just "2023-24". */
export const yearLabel = ({ time_period, terms = WHOLE_YEAR }: { time_period: number; terms?: string }): string =>
  periodLabel(time_period) + (terms === WHOLE_YEAR ? "" : ` (${terms})`);

type Row = Period & Record<string, string | number | null | undefined>;

/**
 * A year may be given whole and by term too. Taking the largest periods first prefers the DfE's own figure for the year
 * to our sum, and six half terms to five.
 */
function withoutOverlaps(periods: Row[]): Row[] {
  const kept: Row[] = [];
  for (const period of periods.toSorted((a, b) => Number(b.sess_possible) - Number(a.sess_possible))) {
    const covered = kept.flatMap((other) => termsOf(other)!);
    if (!termsOf(period)!.some((term) => covered.includes(term))) kept.push(period);
  }
  return kept;
}

/** One row for each value of the keys, from periods that do not overlap, with the `terms` that it covers. */
function combine(periods: DataFrame, keys: string[], keep: (row: Row) => boolean = () => true): DataFrame {
  const types: Record<string, ColumnType> = Object.fromEntries(
    periods.getColumns().map(({ name, dtype }) => [name, dtype.equals(pl.String) ? "text" : "integer"]),
  );
  const measures = Object.keys(types).filter((name) => types[name] === "integer" && name !== "time_period");
  const groups = groupRows(recordsOf<Row>(periods).filter(keep), (row) => JSON.stringify(keys.map((key) => row[key])));
  const rows = [...groups.values()].map(withoutOverlaps).map((parts) => {
    const covered = parts.flatMap((part) => termsOf(part)!);
    const row: Row = { ...parts[0], terms: TERMS.filter((term) => covered.includes(term)).join(", ") };
    if (parts.length > 1) for (const name of measures) row[name] = overTerms(name, parts);
    return row;
  });
  return frameOf({ ...types, terms: "text" }, rows);
}

function overTerms(measure: string, parts: Row[]): number | null {
  const values = parts.map((part) => part[measure] as number | null);
  if (!values.every((value) => value !== null)) return null;
  return HEADCOUNTS.includes(measure) ? Math.max(...values) : values.reduce((sum, value) => sum + value);
}

export const intoYears = (periods: DataFrame, keys: string[]): DataFrame => combine(periods, [...keys, "time_period"]);

/** The periods that are one term each. */
export const singleTerms = (periods: DataFrame, keys: string[]): DataFrame =>
  combine(periods, [...keys, "time_period", "time_identifier"], (row) => termsOf(row)!.length === 1).rename({
    terms: "term",
  });

/** What the reader of the yearly tables should be told about a source's periods. */
export function periodNotes(places: DataFrame): string[] {
  const periods = recordsOf<Row>(places.select("time_period", "time_identifier", "year_breakdown").unique());
  const years = [...groupRows(periods, (period) => period.time_period)].sort(([a], [b]) => a - b);
  return years.flatMap(([year, parts]) => {
    const covered = parts.flatMap((part) => termsOf(part)!);
    const terms = TERMS.filter((term) => covered.includes(term));
    const names = parts.map(
      (part) => [part.time_identifier, part.year_breakdown].filter(Boolean).join(", ") || "a year",
    );
    const overlap = `${periodLabel(year)} is given as "${names.sort().join('" and "')}". Where they overlap, the yearly tables use the largest.`;
    return [
      ...(isWholeYear(terms) ? [] : [`${periodLabel(year)} is a part year: ${terms.join(" and ")} only.`]),
      ...(covered.length > terms.length ? [overlap] : []),
    ];
  });
}
