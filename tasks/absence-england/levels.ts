import {
  type DataFrame,
  type Expr,
  type LazyDataFrame,
  formatCount,
  groupRows,
  pl,
  recordsOf,
  stack,
} from "rollcall-etl";
import { strictSum } from "../shared/expressions.ts";
import { isReason } from "./source.ts";
import { HEADCOUNTS, type Period, isWholeYear, termsOf } from "./terms.ts";

/** From the top down. Every level holds every session, so a sum must stay within one. */
export const LEVELS = ["National", "Regional", "Local authority", "School"];
export const isAtLevel = pl.col("geographic_level").str.contains(`(?i)^(${LEVELS.join("|")})$`);

/** The DfE's other geographies, which hold the same sessions again and have no table here. */
export const OTHER_LEVELS = /district|constituency|devolved|combined authority|opportunity area|partnership|^ward$/i;

export const TOTAL = "Total";

export const PERIOD = ["time_period", "time_identifier", "year_breakdown"] as const;
const AREA = [...PERIOD, "geographic_level", "region_name", "old_la_code", "new_la_code", "la_name"] as const;
export const PLACE = [...AREA, "school_type"];
export const SCHOOL = ["laestab", "urn", "estab", "school_name"];

const SESSIONS = /^sess_(possible|overall|authorised|unauthorised|\w+_totalreasons)$/;

export const measuresOf = ({ columns }: DataFrame): string[] =>
  columns.filter((name) => HEADCOUNTS.includes(name) || SESSIONS.test(name) || isReason(name));

const isSchool = pl.col("geographic_level").eq(pl.lit("School"));
const isTotal = pl.col("school_type").eq(pl.lit(TOTAL)).fillNull(isSchool.not());

const sumBy = (rows: LazyDataFrame, keys: string[], measures: string[], ...labels: Expr[]): DataFrame =>
  rows
    .groupBy(keys, true)
    .agg(...labels, ...measures.map(strictSum))
    .collectSync();

/** The measures of every level, with an authority's schools of one type as one row. */
export function sumSchools(rows: DataFrame): DataFrame {
  const overall = pl.col("sess_overall").fillNull(pl.col("sess_authorised").add(pl.col("sess_unauthorised")));
  return sumBy(rows.lazy().withColumns(overall), PLACE, measuresOf(rows)).withColumns(
    ...["time_identifier", "year_breakdown"].map((name) => pl.col(name).str.toLowerCase()),
  );
}

/** The rows of a level. For a period that the release does not give at that level, those of the next one down. */
function rowsAt(places: DataFrame, level: string): DataFrame {
  const depth = LEVELS.reduce(
    (deeper, name, index) =>
      pl
        .when(pl.col("geographic_level").eq(pl.lit(name)))
        .then(pl.lit(index))
        .otherwise(deeper),
    pl.lit(null),
  );
  return places
    .filter(pl.col("geographic_level").isIn(LEVELS.slice(LEVELS.indexOf(level))))
    .filter(depth.eq(depth.min().over(...PERIOD)));
}

/** Each place's measures in each period: for each school type, and for all, from a published Total where there is one. */
export function placesAt(places: DataFrame, level: string, names: string[]): Record<"types" | "totals", DataFrame> {
  const keys = [...names, ...PERIOD];
  const named = names.reduce((kept, name) => kept.filter(pl.col(name).isNotNull()), rowsAt(places, level));
  const labels = names.includes("la_name") ? [pl.col("region_name").first()] : [];
  // Totals and types are weighed up where they are published, which may be below the place that is wanted.
  const totals = named.filter(
    isTotal.or(
      isTotal
        .sum()
        .over(...AREA)
        .eq(0),
    ),
  );
  const types = named.filter(isTotal.not().and(pl.col("school_type").isNotNull()));
  return {
    types: sumBy(types.lazy(), [...keys, "school_type"], measuresOf(places), ...labels),
    totals: sumBy(totals.lazy(), keys, measuresOf(places), ...labels),
  };
}

const COMPARED = ["sess_possible", "sess_overall", "enrolments"];

/** What each level comes to in each period, from its Total rows and from its school types. */
export function levelSums(places: DataFrame): DataFrame {
  const part = (kept: DataFrame, label: string): DataFrame =>
    sumBy(kept.lazy(), [...PERIOD, "geographic_level"], COMPARED).withColumns(pl.lit(label).alias("part"));
  return stack([part(places.filter(isTotal), "totals"), part(places.filter(isTotal.not()), "school types")]);
}

/** A warning and not a block, because an extract of some schools is a fair thing to load. */
export function levelsAgree({ sums }: { sums: DataFrame }): string[] {
  type Sum = Period & { geographic_level: string; part: string } & Record<string, number | null>;
  const periods = groupRows(recordsOf<Sum>(sums), (sum) => PERIOD.map((name) => sum[name]).join());
  return [...periods.values()].flatMap((levels) => {
    const { time_period, time_identifier } = levels[0];
    const period = isWholeYear(termsOf(levels[0])!) ? time_period : `${time_period}, ${time_identifier}`;
    for (const measure of COMPARED) {
      const [first, ...others] = levels.filter((sum) => sum[measure] !== null);
      const other = others.find((sum) => sum[measure] !== first[measure]);
      const says = (sum: Sum): string => `${formatCount(sum[measure]!)} in the ${sum.geographic_level} ${sum.part}`;
      if (other) return `The levels disagree for ${period}: ${measure} is ${says(first)}, but ${says(other)}.`;
    }
    return [];
  });
}
