// Lines, bars and spreads.
import type { BarSeriesOption } from "echarts";
import type { Chart } from "../../dag/answers.ts";
import { type ChartOf, type Drawing, INK, type Room, bottomAxis, sideAxis, valueAxis, widest } from "./axes.ts";
import { digitsFor, formatValue, known } from "./format.ts";

export type SeriesChart = Exclude<Chart, ChartOf<"spread" | "heatmap">>;

const COLOURS = [
  "#0b5cad",
  "#d55e00",
  "#009e73",
  "#8e5ea2",
  "#e69f00",
  "#56b4e9",
  "#cc79a7",
  "#333333",
  "#7a8b00",
  "#8c510a",
];
const MUTED = "#98a3af";
const PLOT_HEIGHT = 240;
/** About what the value axis's labels take. */
const AXIS_WIDTH = 64;

export function coloursOf({ series }: SeriesChart): string[] {
  let next = 0;
  return series.map(({ muted }) => (muted ? MUTED : COLOURS[next++ % COLOURS.length]));
}

function labelling({ series, unit }: SeriesChart, room: Room): { format(value: unknown): string; width: number } {
  const values = series.flatMap((each) => each.values);
  const digits = digitsFor(values, unit);
  const format = (value: unknown): string => formatValue(value, unit, digits);
  return { format, width: widest(known(values).map(format), room) };
}

function bars(chart: SeriesChart, label: BarSeriesOption["label"]): BarSeriesOption[] {
  const colours = coloursOf(chart);
  return chart.series.map(({ name, values }, i) => ({
    type: "bar",
    name,
    color: colours[i],
    data: values.map((value, at) =>
      chart.highlight && !chart.highlight.includes(at) ? { value, itemStyle: { color: MUTED } } : value,
    ),
    barMaxWidth: 44,
    barGap: "12%",
    label: { color: INK, ...label },
  }));
}

export function sidewaysBars(chart: SeriesChart, room: Room): Drawing {
  const { format, width } = labelling(chart, room);
  const side = sideAxis(chart.labels, room);
  const values = known(chart.series.flatMap((each) => each.values));
  const rowHeight = Math.max(side.labelHeight, 10 + 17 * chart.series.length);
  const series = bars(chart, { show: true, position: "right", formatter: ({ value }) => format(value) });
  return {
    height: 8 + rowHeight * chart.labels.length,
    option: {
      tooltip: { trigger: "axis", axisPointer: { type: "shadow" } },
      grid: { left: side.width, right: width + 10, top: 4, bottom: 4 },
      // Each bar has its value beside it, so this axis would only repeat them.
      xAxis: { type: "value", show: false, min: Math.min(0, ...values), max: Math.max(0, ...values) || undefined },
      yAxis: { ...side.axis, axisLine: { onZero: true, lineStyle: { color: "#c5ccd3" } } },
      series: series.map((each) => ({ ...each, barWidth: 15 })),
    },
  };
}

export function linesOrBars(chart: SeriesChart, room: Room): Drawing {
  const { kind, labels, series, unit } = chart;
  const plotWidth = room.width - AXIS_WIDTH;
  const bottom = bottomAxis(labels, plotWidth, room);
  const { format, width } = labelling(chart, room);
  const slot = plotWidth / Math.max(1, labels.length);
  const fitsLabels = width + 2 <= (series.length === 1 ? slot - 4 : Math.min(49, (slot * 0.75) / series.length));
  const colours = coloursOf(chart);
  const lines = series.map(({ name, values, muted }, i) => ({
    type: "line" as const,
    name,
    data: values,
    color: colours[i],
    symbol: "circle",
    symbolSize: slot < 12 ? 4 : 6,
    showAllSymbol: true,
    lineStyle: { type: muted ? ("dashed" as const) : ("solid" as const) },
    z: muted ? 2 : 3,
  }));
  return {
    height: PLOT_HEIGHT + bottom.height,
    option: {
      tooltip: { trigger: "axis" },
      grid: { left: 4, right: 8, top: 22, bottom: bottom.height },
      xAxis: bottom.axis,
      yAxis: { ...valueAxis(unit, kind === "bar"), ...(kind === "line" && percentageBounds(chart)) },
      series:
        kind === "line"
          ? lines
          : bars(chart, { show: fitsLabels, position: "top", formatter: ({ value }) => format(value) }),
    },
  };
}

/** Left alone, the axis would make a crisis of half a point, and run to 150% for a flat line at 100%. */
function percentageBounds({ series, unit }: SeriesChart): { min?: number; max?: number } {
  const values = known(series.flatMap((each) => each.values));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (unit !== "%" || high > 100 || low < 0 || high - low >= 2) return {};
  return { min: Math.max(0, Math.floor(low) - 1), max: Math.min(100, Math.ceil(high) + 1) };
}

export function spread({ points, unit }: ChartOf<"spread">, room: Room): Drawing {
  const side = sideAxis(
    points.map(({ label }) => label),
    room,
  );
  const whiskers = points.map(({ low, high }, row) => ({
    type: "line" as const,
    data: [
      [low, row],
      [high, row],
    ],
    color: MUTED,
    symbol: "rect",
    symbolSize: [2, 10],
    silent: true,
  }));
  return {
    height: 36 + Math.max(28, side.labelHeight) * points.length,
    option: {
      grid: { left: side.width, right: 24, top: 4, bottom: 28 },
      xAxis: { ...valueAxis(unit, false), splitNumber: room.width < 500 ? 3 : 5 },
      yAxis: side.axis,
      series: [
        ...whiskers,
        { type: "scatter", data: points.map(({ value }) => value), color: COLOURS[0], symbolSize: 11, z: 5 },
      ],
    },
  };
}
