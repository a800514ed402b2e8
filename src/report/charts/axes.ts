import type { EChartsOption, XAXisComponentOption, YAXisComponentOption } from "echarts";
import type { Chart } from "../../dag/answers.ts";
import { formatValue } from "./format.ts";

export type ChartOf<Kind> = Extract<Chart, { kind: Kind }>;
type Axis = XAXisComponentOption & YAXisComponentOption;

/** The width that a chart has, and a way to measure text in `FONT`. Labels are fitted to it, never cut short. */
export interface Room {
  width: number;
  measure(text: string): number;
}

export interface Drawing {
  option: EChartsOption;
  height: number;
}

export const FONT = { fontFamily: "system-ui, sans-serif", fontSize: 12 };
export const LINE_HEIGHT = 15;
export const INK = "#39444f";

export const widest = (texts: string[], { measure }: Room): number =>
  Math.ceil(texts.reduce((most, text) => Math.max(most, measure(text)), 0));

/** Each keeps the space or hyphen that follows it. A year such as 2024-25 is one word. */
const wordsOf = (text: string): string[] => text.split(/(?<= |\p{L}-)/u);

/** Breaks between words where it can, and inside one where it must. */
export function wrap(text: string, width: number, { measure }: Room): string[] {
  const pieces = wordsOf(text).flatMap((word) => (measure(word.trimEnd()) > width ? [...word] : [word]));
  const lines = [""];
  for (const piece of pieces) {
    if (lines.at(-1) && measure((lines.at(-1) + piece).trimEnd()) > width) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return lines.map((line) => line.trim());
}

export const valueAxis = (unit: string | undefined, fromZero: boolean): Axis => ({
  type: "value",
  scale: !fromZero,
  axisLabel: { color: INK, formatter: (value: number) => formatValue(value, unit), hideOverlap: true },
  splitLine: { lineStyle: { color: "#e8ecf0" } },
});

const categories = (data: string[], axisLabel: object): Axis => ({
  type: "category",
  data,
  axisTick: { show: false },
  axisLine: { onZero: false, lineStyle: { color: "#c5ccd3" } },
  axisLabel: { color: INK, lineHeight: LINE_HEIGHT, ...axisLabel },
});

/** A few labels are all shown. More are thinned evenly, as dates can be, unless each has room for its longest word. */
export function bottomAxis(labels: string[], plotWidth: number, room: Room): { axis: Axis; height: number } {
  const each = plotWidth / Math.max(1, labels.length) - 6;
  const words = labels.flatMap(wordsOf).map((word) => word.trim());
  const isShownWhole = labels.length <= 4 || (labels.length <= 12 && widest(words, room) <= each);
  const width = isShownWhole ? each : Math.min(widest(labels, room), plotWidth / 3);
  const lines = labels.map((label) => wrap(label, width, room));
  const interval = isShownWhole ? 0 : Math.ceil((width + 14) / (each + 6)) - 1;
  return {
    axis: categories(labels, { interval, formatter: (label: string) => wrap(label, width, room).join("\n") }),
    height: 12 + LINE_HEIGHT * lines.reduce((most, { length }) => Math.max(most, length), 1),
  };
}

/** Labels down the side take up to two fifths of the width, and as many lines as they need. */
export function sideAxis(labels: string[], room: Room): { axis: Axis; width: number; labelHeight: number } {
  const limit = Math.min(300, room.width * 0.4);
  const lines = labels.map((label) => wrap(label, limit, room));
  const formatter = (label: string): string => wrap(label, limit, room).join("\n");
  return {
    axis: { ...categories(labels, { interval: 0, formatter }), inverse: true },
    width: widest(lines.flat(), room) + 12,
    labelHeight: 6 + LINE_HEIGHT * lines.reduce((most, { length }) => Math.max(most, length), 1),
  };
}
