// Helpers for writing reports and questions. They are public, so every task loads this file: keep its imports light.
import type { DataFrame, Expr } from "nodejs-polars";
import type { Chart, Section, Tables } from "../dag/answers.ts";
import { recordsOf } from "../support/frames.ts";
import { pl } from "../support/polars.ts";
import { formatCount } from "../support/text.ts";

type Value = number | null | undefined;

export const percent = (value: Value, digits = 1): string => (value == null ? "–" : `${value.toFixed(digits)}%`);

export const whole = (value: Value): string => (value == null ? "–" : formatCount(Math.round(value)));

export function signed(value: Value, digits = 1): string {
  if (value == null) return "–";
  const size = Math.abs(value).toFixed(digits);
  return Number(size) === 0 ? size : `${value < 0 ? "−" : "+"}${size}`;
}

export const distinct = <Row, Key>(rows: Row[], keyOf: (row: Row) => Key): Key[] => [...new Set(rows.map(keyOf))];

/** Null if any value is, so that a part is never shown as the whole. */
export function total<Row>(rows: Row[], valueOf: (row: Row) => Value): number | null {
  return rows.some((row) => valueOf(row) == null) ? null : rows.reduce((sum, row) => sum + valueOf(row)!, 0);
}

export const share = (part: Value, all: Value): number | null => (part == null || !all ? null : (100 * part) / all);

/** A bar for each row, largest first. */
export function rankedBars<Row>(
  title: string,
  rows: Row[],
  labelOf: (row: Row) => string,
  valueOf: (row: Row) => Value,
  extra: { unit?: string; caption?: string; labelHeading?: string; top?: number } = {},
): Chart {
  const ranked = rows
    .filter((row) => valueOf(row) != null)
    .sort((a, b) => valueOf(b)! - valueOf(a)!)
    .slice(0, extra.top);
  return {
    kind: "horizontal-bar",
    title,
    unit: extra.unit,
    caption: extra.caption,
    labelHeading: extra.labelHeading,
    labels: ranked.map(labelOf),
    series: [{ name: title, values: ranked.map((row) => valueOf(row)!) }],
  };
}

/** A column's distinct values as text, for a question's choices. */
export const valuesOf =
  (table: string, column: string) =>
  (tables: Tables): string[] =>
    tables(table).getColumn(column).dropNulls().unique().sort().cast(pl.String).toArray() as string[];

export const isAmong = (column: string, chosen: string[]): Expr => pl.col(column).cast(pl.String).isIn(chosen);

/** The section that ends each report: where the source's rows went. */
export function qualitySection(quality: DataFrame): Section {
  const counts = recordsOf<{ check_name: string; count: number }>(quality).sort((a, b) => b.count - a.count);
  const read = counts.filter((row) => row.check_name === "rows_read");
  const figures = [...read, ...counts.filter((row) => !read.includes(row))].map((row) => ({
    label: row.check_name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase()),
    value: whole(row.count),
  }));
  return { heading: "Data quality", blocks: [{ kind: "figures", figures }] };
}
