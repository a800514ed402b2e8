import {
  type Block,
  type Report,
  type ReportContext,
  type Tables,
  distinct,
  groupRows,
  qualitySection,
  rankedBars,
  recordsOf,
  total,
} from "rollcall-etl";
import { periodLabel } from "../shared/years.ts";
import { type Count, type Term, absence, headlines, termSection, yearsOf } from "./figures.ts";
import { yearLabel } from "./terms.ts";
import { comparableTerms } from "./trend.ts";

type Trend = {
  region_name: string;
  series_note: string | null;
  mean_yearly_attendance: number;
  attendance_change: Count;
  attendance_stddev: Count;
};
type Reason = { time_period: number; reason_label: string; sessions: Count };

export function report(tables: Tables, { has }: ReportContext): Report {
  const regions = yearsOf(tables, "absence_by_region");
  const trends = recordsOf<Trend>(tables("absence_region_trend").sort("rank"));
  const pairs = yearsOf(tables, "absence_by_type_and_region");
  const terms = has("absence_by_term") ? recordsOf<Term>(tables("absence_by_term")) : [];
  const nation = regions.length > 0 ? regions : yearsOf(tables, "absence_by_school_type");
  const compared = comparableTerms(regions);
  const alike = regions.filter((row) => row.terms === compared);
  const periods = distinct(alike, (row) => row.time_period).sort();
  const latest = nation.toSorted((a, b) => a.time_period - b.time_period).at(-1) ?? { time_period: 0 };
  const names = trends.map((trend) => trend.region_name);
  const types = distinct(pairs, (row) => row.school_type);
  const reasons = groupRows(
    recordsOf<Reason>(tables("absence_reasons")).filter((row) => row.time_period === latest.time_period),
    (row) => row.reason_label,
  );
  const caveat = trends.find((trend) => trend.series_note)?.series_note ?? undefined;

  const series = names.map((name) => ({
    name,
    values: periods.map(
      (period) =>
        alike.find((row) => row.region_name === name && row.time_period === period)?.attendance_percentage ?? null,
    ),
  }));
  const points = trends.map(({ region_name: label, mean_yearly_attendance: value, attendance_stddev: spread }) => ({
    label,
    value,
    low: value - (spread ?? 0),
    high: value + (spread ?? 0),
  }));
  const byRegion: Block[] = [
    {
      kind: "line",
      title: "Attendance each year",
      caption: caveat,
      unit: "%",
      labelHeading: "Year",
      labels: periods.map(periodLabel),
      series,
    },
    rankedBars(
      "Change from first year to last, in points",
      trends,
      (trend) => trend.region_name,
      (trend) => trend.attendance_change,
      { caption: caveat },
    ),
    {
      kind: "spread",
      title: "Mean yearly attendance",
      caption: "The line is one standard deviation of the yearly figures either side.",
      unit: "%",
      points,
    },
  ];
  const values = names.map((name) =>
    types.map((type) => absence(pairs.filter((row) => row.region_name === name && row.school_type === type))),
  );
  const byType: Block[] = [
    {
      kind: "heatmap",
      title: "Absence by school type and region",
      caption: "All years' sessions together. Darker is more absence.",
      unit: "%",
      worst: "high",
      columns: types,
      rows: names,
      values,
    },
    rankedBars(
      `Sessions missed in ${yearLabel(latest)}, by reason`,
      [...reasons],
      ([label]) => label,
      ([, rows]) => total(rows, (row) => row.sessions),
    ),
  ];
  return {
    title: "Pupil absence in England",
    page: () => [
      { heading: "At a glance", blocks: [{ kind: "figures", figures: headlines(nation, terms) }] },
      { heading: "Regions", blocks: byRegion },
      ...termSection(terms),
      { heading: "School types and reasons", blocks: byType },
      qualitySection(tables("absence_quality")),
    ],
  };
}
