import { listOf } from "../sources/find/table.ts";
import type { InspectedFile, InspectedSource, Inspection } from "../sources/inspect/index.ts";
import { groupRows } from "../support/frames.ts";
import { formatCount, indented, plural } from "../support/text.ts";

const VALUES_SHOWN = 20;

const section = (heading: string, lines: string[]): string[] =>
  lines.length > 0 ? [[heading, ...indented(lines)].join("\n")] : [];

function aligned(rows: string[][]): string[] {
  const widthOf = (column: number): number => rows.reduce((most, row) => Math.max(most, row[column].length), 0);
  const widths = (rows[0] ?? []).map((_, column) => widthOf(column));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join("  ")
      .trimEnd(),
  );
}

export function inspectionText(
  { mapFile, sources, notRead, problems, warnings }: Inspection,
  isWriting = false,
): string {
  const absent = sources.filter(({ files }) => files.length === 0).map(({ name }) => name);
  const hasUnknown = sources.some(({ unknown }) => unknown.length > 0);
  const verdict =
    problems.length > 0
      ? `A run would stop at ${problems.length > 1 ? "these problems" : "this problem"}.`
      : `The data can be read${hasUnknown ? ", but for the values that are not known" : ""}.`;
  const mayMap = (problems.length > 0 || hasUnknown) && !mapFile && !isWriting;
  return [
    ...(mapFile ? [`Mapping file: ${mapFile}`] : []),
    ...sources.flatMap((source) => section(source.name, [...fileLines(source), ...unknownLines(source)])),
    ...(absent.length > 0 ? [`No files for: ${absent.join(", ")}`] : []),
    ...section("Not read", notRead),
    ...section("Warnings", warnings),
    ...section("Problems", problems),
    verdict + (mayMap ? " Add --write for a mapping file to start from." : ""),
  ].join("\n\n");
}

/** Files that are laid out alike share one list of columns. */
function fileLines({ files }: InspectedSource): string[] {
  const alike = groupRows(files, ({ columns, missing, unread }) => JSON.stringify([columns, missing, unread]));
  return [...alike.values()].flatMap((some) => {
    const [{ columns, missing, unread }] = some;
    const nearest = (names: string[]): string => (names.length > 0 ? `. Nearest: ${names.join(", ")}` : "");
    return [
      ...aligned(some.map(extentOf)),
      ...indented(
        aligned([
          ...Object.entries(columns).map(([name, from]) => [name, `← ${from}`]),
          ...Object.entries(missing).map(([name, names]) => [name, `NOT FOUND${nearest(names)}`]),
        ]),
      ),
      ...indented(unread.length > 0 ? [`Not read: ${listOf(unread, 20)}`] : []),
    ];
  });
}

function extentOf({ path, sheets, rows, setAside, firstDate, lastDate }: InspectedFile): string[] {
  return [
    sheets.length > 0 ? `${path} [${sheets.join(", ")}]` : path,
    rows === undefined ? "" : plural(rows, "row") + (setAside ? `, and ${formatCount(setAside)} set aside` : ""),
    firstDate ? `${firstDate} to ${lastDate}` : "",
  ];
}

function unknownLines({ unknown }: InspectedSource): string[] {
  return [...groupRows(unknown, ({ column }) => column)].flatMap(([column, values]) => {
    const rest = values.slice(VALUES_SHOWN);
    const lines = values
      .slice(0, VALUES_SHOWN)
      .map(({ value, rows, file, row }) => [
        value?.replaceAll("\n", " ") ?? "(blank)",
        plural(rows, "row"),
        `first in ${file}, row ${row}`,
      ]);
    const more =
      rest.length > 0
        ? [
            `and ${formatCount(rest.length)} more, in ${plural(
              rest.reduce((sum, { rows }) => sum + rows, 0),
              "row",
            )}`,
          ]
        : [];
    return [`Unknown values of ${column}:`, ...indented([...aligned(lines), ...more])];
  });
}
