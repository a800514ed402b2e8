import type { Block, Chart } from "../../dag/answers.ts";
import { digitsFor, formatValue } from "./format.ts";

export type TableBlock = Extract<Block, { kind: "table" }>;

function gridOf(chart: Chart): { headings: string[]; rows: [label: string, values: (number | null)[]][] } {
  if (chart.kind === "spread") {
    const rows = chart.points.map(({ label, value, low, high }): [string, number[]] => [label, [value, low, high]]);
    return { headings: ["Value", "Low", "High"], rows };
  }
  // A heatmap of weeks is turned on its side, as a long table is easier to read than a wide one.
  const [labels, series] =
    chart.kind === "heatmap"
      ? [chart.columns, chart.rows.map((name, i) => ({ name, values: chart.values[i] }))]
      : [chart.labels, chart.series];
  return {
    headings: series.map(({ name }) => name),
    rows: labels.map((label, i) => [label, series.map(({ values }) => values[i] ?? null)]),
  };
}

export const hasValues = (chart: Chart): boolean =>
  gridOf(chart).rows.some(([, values]) => values.some((value) => value !== null));

/** A chart's values, for a screen reader and for anyone who wants the figures. */
export function valuesTable(chart: Chart): TableBlock {
  const { headings, rows } = gridOf(chart);
  const digits = digitsFor(
    rows.flatMap(([, values]) => values),
    chart.unit,
  );
  // The labels of a line are in an order, such as that of time, which their text does not give.
  const isOrdered = chart.kind === "line" || chart.kind === "bar" || chart.kind === "heatmap";
  return {
    kind: "table",
    title: chart.title,
    columns: [chart.labelHeading ?? "Label", ...headings],
    rows: rows.map(([label, values], order) => [
      isOrdered ? { text: label, value: label, order } : label,
      ...values.map((value) => (value === null ? "–" : formatValue(value, chart.unit, digits))),
    ]),
  };
}
