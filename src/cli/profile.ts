import { findInput, nameOf, withOpened } from "../analysis/dataset.ts";
import { type ColumnProfile, profileRows } from "../analysis/profile.ts";
import { formatCount, plural, printable } from "../support/text.ts";
import { type Located, type Printed, typedPath } from "./options.ts";
import { formatTable, print, printJson } from "./output.ts";
import { formatNumber, openingFor } from "./results.ts";

export async function profile(
  name: string,
  options: Located & Printed & { param: Record<string, string> },
): Promise<void> {
  const input = await findInput(name, typedPath(name), openingFor(options));
  const { rows, columns } = await withOpened(input, profileRows);
  if (options.json) return printJson({ name: nameOf(input), rows, columns });
  print(
    `${printable(nameOf(input))}: ${plural(rows, "row")}, ${plural(columns.length, "column")}\n\n${profileAsTable(columns)}`,
  );
}

export const missingCounts = ({ missing }: ColumnProfile): string[] => Object.values(missing).map(formatCount);

export function profileAsTable(columns: ColumnProfile[]): string {
  // A long number or a timestamp is shown whole.
  const shorten = (text: string): string =>
    text.length > 16 && !/^[-\d .:+]{1,40}$/.test(text) ? `${text.slice(0, 15)}…` : text;
  const show = (value: number | string | null | undefined): string =>
    typeof value === "number" ? formatNumber(value) : shorten(value?.replace(/(?<=:\d\d)\.0+\b/, "") ?? "");
  const rows = columns.map((column) => {
    const { name, type, distinct, mean, median, stddev, min, max, outliers } = column;
    return [
      name,
      type,
      ...missingCounts(column),
      formatCount(distinct),
      ...[mean, median, stddev, min, max, outliers].map(show),
    ];
  });
  const head = [
    "Column",
    "Type",
    "Null",
    "Empty",
    "NA",
    "NaN",
    "Distinct",
    "Mean",
    "Median",
    "Std dev",
    "Min",
    "Max",
    "Outliers",
  ];
  return formatTable(head, rows, [...head.keys()].slice(2));
}
