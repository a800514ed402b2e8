import { type Context, type DataFrame, frameOf, groupRows, pl, recordsOf } from "rollcall-etl";
import { percentage } from "../shared/expressions.ts";
import { periodLabel } from "../shared/years.ts";
import { WHOLE_YEAR, yearLabel } from "./terms.ts";

/** The DfE counted five half terms until this year, and six from it. */
const FIRST_SIX_HALF_TERMS = 201213;

type Year = { region_name: string; time_period: number; terms: string; year_breakdown: string | null };
type Type = Year & { school_type: string };

/** Absence differs by season, so only years with the same terms are compared: the widest that two years have. */
export function comparableTerms(rows: { time_period: number; terms: string }[]): string {
  const merit = ([terms, alike]: [string, typeof rows]): number => {
    const years = new Set(alike.map((row) => row.time_period)).size;
    return (years > 1 ? 1e6 : 0) + terms.split(",").length * 1e3 + years;
  };
  return [...groupRows(rows, (row) => row.terms)].sort((a, b) => merit(b) - merit(a))[0]?.[0] ?? WHOLE_YEAR;
}

export function regionTrends(regions: DataFrame, types: DataFrame, { note }: Pick<Context, "note">): DataFrame {
  const attendance = pl.col("attendance_percentage");
  const period = pl.col("time_period");
  const known = regions.filter(attendance.isNotNull()).sort(["region_name", "time_period"]);
  const years = recordsOf<Year>(known);
  const terms = comparableTerms(years);
  const typesOf = groupRows(recordsOf<Type>(types), (type) => type.region_name);
  const notes = [...groupRows(years, (year) => year.region_name)].map(([region_name, series]) => {
    const caveats = caveatsOf(series, terms, typesOf.get(region_name) ?? []);
    caveats.forEach(note);
    return { region_name, series_note: caveats.join(" ") || null };
  });
  const possible = pl.col("sess_possible").sum();
  return known
    .lazy()
    .filter(pl.col("terms").eq(pl.lit(terms)))
    .groupBy("region_name", true)
    .agg(
      period.first().alias("first_period"),
      period.last().alias("last_period"),
      attendance.mean().alias("mean_yearly_attendance"),
      percentage(possible.sub(pl.col("sess_overall").sum()), possible).alias("pooled_attendance"),
      pl
        .when(period.count().gt(1))
        .then(attendance.last().sub(attendance.first()))
        .otherwise(pl.lit(null))
        .alias("attendance_change"),
      attendance.std().alias("attendance_stddev"),
      period.filter(attendance.eq(attendance.max())).last().alias("best_year"),
      pl.col("terms").first(),
    )
    .withColumns(pl.col("mean_yearly_attendance").rank("min", true).alias("rank"))
    .join(frameOf({ region_name: "text", series_note: "text" }, notes).lazy(), { on: "region_name", how: "left" })
    .collectSync();
}

function caveatsOf(series: Year[], terms: string, types: Type[]): string[] {
  const compared = series.filter((year) => year.terms === terms);
  const others = series.filter((year) => year.terms !== terms).map(yearLabel);
  const halfTerms = ({ year_breakdown, time_period }: Year): string =>
    terms === WHOLE_YEAR ? (year_breakdown ?? `${time_period < FIRST_SIX_HALF_TERMS ? "five" : "six"} half terms`) : "";
  const schools = ({ time_period }: Year): string =>
    types
      .flatMap((type) => (type.time_period === time_period ? type.school_type : []))
      .sort()
      .join(" + ") || "all schools";
  const changeIn = (basis: (year: Year) => string): string[] => {
    const changed = compared.find((year) => basis(year) !== basis(compared[0]));
    if (!changed) return [];
    return [
      `The series changes from ${basis(compared[0])} to ${basis(changed)} in ${periodLabel(changed.time_period)}, so a trend across that year is not like for like.`,
    ];
  };
  return [
    ...(terms === WHOLE_YEAR ? [] : [`The trend is of part years: ${terms.replace(",", " and")} only.`]),
    ...(others.length > 0 ? [`The trend leaves out years with other terms: ${others.join(", ")}.`] : []),
    ...changeIn(halfTerms),
    ...changeIn(schools),
  ];
}
