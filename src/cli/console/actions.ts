import type { DataFrame } from "nodejs-polars";
import { type Dataset, isNumeric, typeOf, withDataset } from "../../analysis/dataset.ts";
import { formatOf, saveFrame } from "../../analysis/export.ts";
import { profileRows } from "../../analysis/profile.ts";
import * as steps from "../../analysis/steps.ts";
import { InputError, UsageError } from "../../support/errors.ts";
import { replaceFile } from "../../support/files.ts";
import { pl } from "../../support/polars.ts";
import { formatCount, plural } from "../../support/text.ts";
import { formatTable, print, shortPath, tell } from "../output.ts";
import { missingCounts } from "../profile.ts";
import { agree, pathToSave, pick, pickSeveral, type } from "./prompts.ts";

const VALUES_OFFERED = 2000;
const CHART_POINTS = { bar: 60, line: 2000 };

/** The working copy after one change. */
export interface Step {
  description: string;
  frame: DataFrame;
}

const EXAMPLES = {
  integer: "a number, such as 90",
  number: "a number, such as 92.5",
  date: "a date, such as 2024-09-12",
  flag: "yes or no",
  text: "",
};

function typeValue(frame: DataFrame, column: string): Promise<string> {
  const kind = typeOf(frame.getColumn(column));
  return type("Value", (text) => (steps.literalOf(text, kind) ? undefined : `${column} needs ${EXAMPLES[kind]}.`));
}

function numericColumns(frame: DataFrame): string[] {
  return frame
    .getColumns()
    .filter(isNumeric)
    .map(({ name }) => name);
}

export async function filter({ frame }: Dataset): Promise<Step> {
  const column = await pick("Filter on which column?", frame.columns);
  const comparison = await pick(
    "Keep rows where it is",
    steps.COMPARISONS,
    (sign) => ({ "≠": "≠ (not equal, !=)" })[sign as string] ?? sign,
  );
  const series = frame.getColumn(column);
  const isListed =
    ["=", "≠"].includes(comparison) &&
    !isNumeric(series) &&
    series.nUnique() <= VALUES_OFFERED &&
    series.nullCount() < series.length;
  const value = isListed
    ? await pick("Value", steps.distinctTexts(series))
    : await (steps.isTextual(comparison)
        ? type("Text", (text) => (text ? undefined : "Type some text."))
        : typeValue(frame, column));
  return { description: `${column} ${comparison} ${value}`, frame: steps.filterRows(frame, column, comparison, value) };
}

export async function missingValues(dataset: Dataset): Promise<Step | void> {
  const { frame } = dataset;
  const { columns } = await withDataset(dataset, profileRows);
  const gaps = columns.filter(({ missing }) => Object.values(missing).some(Boolean));
  if (gaps.length === 0) return print("No values are missing.");
  print(
    formatTable(
      ["Column", "Null", "Empty", "NA", "NaN"],
      gaps.map((gap) => [gap.name, ...missingCounts(gap)]),
      [1, 2, 3, 4],
    ),
  );
  if (!(await agree("Fill some, in this working copy only?"))) return;
  const { name, distinct } = await pick("Fill which column?", gaps, (gap) => gap.name);
  const statistics =
    distinct === 0 ? [] : isNumeric(frame.getColumn(name)) ? (["mean", "median"] as const) : (["commonest"] as const);
  const how = await pick("Fill it with", [...statistics, undefined], (each) =>
    each ? `The ${each} value` : "A value that I type",
  );
  const filling = how ?? { text: await typeValue(frame, name) };
  return {
    description: `${name} filled with ${typeof filling === "string" ? `the ${filling}` : filling.text}`,
    frame: steps.fillMissing(frame, name, filling),
  };
}

export async function group({ frame }: Dataset): Promise<Step> {
  const keys = await pickSeveral("Group by", frame.columns);
  const name = await pick(
    "Summarise",
    [undefined, ...numericColumns(frame).filter((column) => !keys.includes(column))],
    (column) => column ?? "Only count the rows",
  );
  const measure = name === undefined ? undefined : { name, aggregate: await pick("By its", steps.AGGREGATES) };
  if (measure && /percent/.test(measure.name) && ["sum", "mean"].includes(measure.aggregate)) {
    tell("That treats every row as the same size. For a true rate, sum the counts behind it.");
  }
  return { description: `grouped by ${keys.join(", ")}`, frame: steps.groupRowsBy(frame, keys, measure) };
}

export async function sort({ frame }: Dataset): Promise<Step> {
  const column = await pick("Sort by", frame.columns);
  const descending = await pick("Order", [false, true], (isDown) => (isDown ? "Highest first" : "Lowest first"));
  return { description: `sorted by ${column}`, frame: steps.sortRows(frame, column, descending) };
}

export async function chart({ frame }: Dataset, warehouse: string): Promise<void> {
  if (numericColumns(frame).length === 0)
    throw new InputError("A chart needs a column of numbers. Group the rows to count them.");
  const shape = await pick("Kind of chart", ["bar", "line"] as const);
  if (frame.height > CHART_POINTS[shape]) {
    throw new InputError(
      `${formatCount(frame.height)} rows are too many for a ${shape} chart. Filter or group them down to ${CHART_POINTS[shape]}.`,
    );
  }
  const label = await pick("Label with", frame.columns);
  const value = await pick("Plot", numericColumns(frame));
  const path = await pathToSave("Save as (.svg)", warehouse, (name) => {
    if (!/\.svg$/i.test(name)) throw new UsageError("End the name with .svg.");
  });
  const labels = (frame.getColumn(label).cast(pl.String).toArray() as (string | null)[]).map(
    (text) => text ?? "(missing)",
  );
  const series = [{ name: value, values: frame.getColumn(value).toArray() as (number | null)[] }];
  const { chartSvg } = await import("../../report/svg.ts");
  replaceFile(
    path,
    chartSvg({ kind: shape === "bar" ? "horizontal-bar" : "line", title: `${value} by ${label}`, labels, series }),
  );
  tell(`Saved the chart to ${shortPath(path)}.`);
}

export async function save({ frame }: Dataset, warehouse: string): Promise<void> {
  const path = await pathToSave("Save as (.csv, .xlsx, .parquet or .json)", warehouse, formatOf);
  await saveFrame(frame, path, formatOf(path));
  tell(`Saved ${plural(frame.height, "row")} to ${shortPath(path)}.`);
}
