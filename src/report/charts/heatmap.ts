import { type ChartOf, type Drawing, type Room, bottomAxis, sideAxis, widest } from "./axes.ts";
import { formatValue, known } from "./format.ts";

const GOOD_TO_BAD = ["#eef4f9", "#fde8c8", "#f6ad62", "#d9532c", "#8c1d18"];
const BETTER_TO_WORSE = ["#1f66ac", "#92c0de", "#f1f1ee", "#f3a57c", "#a8231c"];

export interface Scale {
  min: number;
  max: number;
  /** From `min` to `max`. */
  colours: string[];
  /** What each end is labelled with. An end with values beyond it says so. */
  ends: [string, string];
  isCapped: boolean;
}

/** The extremes are left off the scale, so that one bad week does not wash out the rest. */
export function scaleOf({ values, worst, centre, unit }: ChartOf<"heatmap">): Scale {
  const sorted = known(values.flat()).sort((a, b) => a - b);
  const extremes = Math.floor(sorted.length * 0.01);
  let [min, max] = [Math.floor(sorted[extremes]), Math.ceil(sorted.at(-1 - extremes)!)];
  if (centre !== undefined) {
    const reach = Math.max(1, centre - min, max - centre);
    [min, max] = [centre - reach, centre + reach];
  } else if (min === max) [min, max] = worst === "low" ? [min - 1, max] : [min, max + 1];
  const [isLower, isHigher] = [sorted[0] < min, sorted.at(-1)! > max];
  const colours = centre === undefined ? GOOD_TO_BAD : BETTER_TO_WORSE;
  return {
    min,
    max,
    colours: worst === "high" ? colours : [...colours].reverse(),
    ends: [formatValue(min, unit) + (isLower ? " or less" : ""), formatValue(max, unit) + (isHigher ? " or more" : "")],
    isCapped: isLower || isHigher,
  };
}

export function heatmap(chart: ChartOf<"heatmap">, room: Room): Drawing {
  const { columns, rows, values, unit } = chart;
  const { min, max, colours } = scaleOf(chart);
  const side = sideAxis(rows, room);
  const plotWidth = room.width - side.width - 8;
  const bottom = bottomAxis(columns, plotWidth, room);
  const format = (value: number): string => formatValue(value, unit, 1);
  const cells = values.flatMap((row, y) =>
    row.flatMap((value, x) => (value === null ? [] : [{ name: `${rows[y]}, ${columns[x]}`, value: [x, y, value] }])),
  );
  const cellWidth = plotWidth / columns.length;
  return {
    height: 4 + Math.max(26, side.labelHeight) * rows.length + bottom.height,
    option: {
      grid: { left: side.width, right: 8, top: 4, bottom: bottom.height },
      xAxis: bottom.axis,
      yAxis: side.axis,
      visualMap: { show: false, min, max, inRange: { color: colours } },
      series: [
        {
          type: "heatmap",
          data: cells,
          itemStyle: { borderColor: "#fff", borderWidth: cellWidth < 10 ? 0.5 : 1 },
          label: {
            show: widest(known(values.flat()).map(format), room) + 6 <= cellWidth,
            formatter: ({ value }) => format((value as number[])[2]),
          },
        },
      ],
    },
  };
}
