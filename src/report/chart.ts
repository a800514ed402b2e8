// Turns a declared chart into ECharts options. It runs in the browser for reports, and in Node for saved charts.
import type { Chart } from "../dag/answers.ts";
import { type Drawing, FONT, type Room } from "./charts/axes.ts";
import { formatValue } from "./charts/format.ts";
import { heatmap } from "./charts/heatmap.ts";
import { linesOrBars, sidewaysBars, spread } from "./charts/series.ts";

type TextRect = (text: string, font: string) => { width: number };

/** `textRect` is ECharts' own, which a report has as a global and Node has as an import. */
export function drawingOf(chart: Chart, width: number, textRect: TextRect): Drawing {
  const room = { width, measure: (text: string) => textRect(text, `${FONT.fontSize}px ${FONT.fontFamily}`).width };
  const { option, height } = ownDrawing(chart, room);
  return {
    height,
    option: {
      animation: false,
      textStyle: FONT,
      ...option,
      tooltip: { confine: true, valueFormatter: (value) => formatValue(value, chart.unit), ...option.tooltip },
    },
  };
}

function ownDrawing(chart: Chart, room: Room): Drawing {
  if (chart.kind === "heatmap") return heatmap(chart, room);
  if (chart.kind === "spread") return spread(chart, room);
  return chart.kind === "horizontal-bar" ? sidewaysBars(chart, room) : linesOrBars(chart, room);
}
