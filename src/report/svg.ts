import { format, init } from "echarts";
import type { Chart } from "../dag/answers.ts";
import { drawingOf } from "./chart.ts";

const WIDTH = 900;
const MARGIN = 16;
const TITLE_HEIGHT = 40;
const LEGEND_HEIGHT = 28;

/** A chart as an image that any browser or document opens. */
export function chartSvg(chart: Chart): string {
  const { option, height } = drawingOf(chart, WIDTH - 2 * MARGIN, format.getTextRect);
  const hasLegend = "series" in chart && chart.series.length > 1;
  const above = TITLE_HEIGHT + (hasLegend ? LEGEND_HEIGHT : 0);
  const { left, right, top, bottom } = option.grid as Record<string, number>;
  const drawn = init(null, null, { renderer: "svg", ssr: true, width: WIDTH, height: above + height + MARGIN });
  drawn.setOption({
    ...option,
    backgroundColor: "#fff",
    title: { text: chart.title, left: 8, top: 6 },
    legend: { show: hasLegend, left: 8, top: TITLE_HEIGHT },
    grid: { left: left + MARGIN, right: right + MARGIN, top: top + above, bottom: bottom + MARGIN },
  });
  const svg = drawn.renderToSVGString();
  drawn.dispose();
  return svg;
}
