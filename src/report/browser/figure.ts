// A chart with its key and its values. The key is HTML, so it wraps at any width and cannot overprint the chart.
import type * as ECharts from "echarts";
import type { Chart } from "../../dag/answers.ts";
import { drawingOf } from "../chart.ts";
import type { ChartOf } from "../charts/axes.ts";
import { scaleOf } from "../charts/heatmap.ts";
import { type SeriesChart, coloursOf } from "../charts/series.ts";
import { hasValues, valuesTable } from "../charts/values.ts";
import { button, element, figureCaption } from "./dom.ts";
import { sortableTable } from "./table.ts";

declare const echarts: typeof ECharts;

export interface Drawable {
  /** Draws at a width, or else at the width that the page gives it. */
  draw(width?: number): void;
  dispose(): void;
}

export function chartFigure(chart: Chart, drawables: Drawable[]): HTMLElement {
  if (!hasValues(chart))
    return element("figure", {}, figureCaption(chart), element("p", {}, "There are no figures to show."));
  const canvas = element("div", { class: "chart", role: "img", "aria-label": `${chart.title}. Its values follow.` });
  const selected: Record<string, boolean> = Object.create(null);
  let drawn: ECharts.ECharts | undefined;

  function draw(width = canvas.clientWidth): void {
    const { option, height } = drawingOf(chart, width, echarts.format.getTextRect);
    drawn?.dispose();
    canvas.style.height = `${height}px`;
    drawn = echarts.init(canvas, null, { renderer: "svg", width, height });
    drawn.setOption({ ...option, legend: { show: false, selected: { ...selected } } });
    // With a view box it can shrink to any paper.
    canvas.querySelector("svg")!.setAttribute("viewBox", `0 0 ${width} ${height}`);
  }

  drawables.push({ draw, dispose: () => drawn?.dispose() });
  const toggle = (name: string, isShown: boolean): void => {
    selected[name] = isShown;
    draw();
  };
  const summary = element("summary", {}, "Values", element("span", { class: "unseen" }, ` of ${chart.title}`));
  return element(
    "figure",
    {},
    figureCaption(chart),
    chart.kind === "heatmap" ? colourKey(chart) : chart.kind !== "spread" && seriesKey(chart, toggle),
    canvas,
    element("details", { class: "values" }, summary, sortableTable(valuesTable(chart))),
  );
}

function seriesKey(chart: SeriesChart, toggle: (name: string, isShown: boolean) => void): HTMLElement | undefined {
  if (chart.series.length < 2) return undefined;
  const colours = coloursOf(chart);
  const entries = chart.series.map(({ name, muted }, i) => {
    const shape = chart.kind !== "line" ? "swatch" : muted ? "stroke dashed" : "stroke";
    const onClick = (): void => {
      const isShown = entry.getAttribute("aria-pressed") === "false";
      entry.setAttribute("aria-pressed", String(isShown));
      toggle(name, isShown);
    };
    const mark = element("span", { class: shape, style: `color: ${colours[i]}` });
    const entry = button({ "aria-pressed": "true", title: "Show or hide" }, onClick, mark, name);
    return entry;
  });
  return element("div", { class: "key" }, entries);
}

function colourKey(chart: ChartOf<"heatmap">): HTMLElement {
  const { colours, ends, isCapped } = scaleOf(chart);
  const ramp = element("span", { class: "ramp", style: `background: linear-gradient(to right, ${colours.join()})` });
  return element(
    "div",
    { class: "key" },
    element("span", { class: "scale" }, ends[0], ramp, ends[1]),
    isCapped && element("span", {}, "The colour scale is capped: values beyond an end share its colour."),
    chart.values.flat().includes(null) && element("span", {}, "A blank has no figure."),
  );
}
