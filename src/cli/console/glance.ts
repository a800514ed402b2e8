import { stripVTControlCharacters } from "node:util";
import type { DataFrame } from "nodejs-polars";
import { firstRows } from "../../analysis/output/glance.ts";
import { withFrame } from "../../analysis/sql/rows.ts";
import { plural, printable } from "../../support/text.ts";
import { colours } from "../output.ts";
import { textsAsTable } from "../results.ts";

/** A frame's first rows, in as many columns as the terminal has room for, and the names of the rest. */
export async function glance(frame: DataFrame, rows: number): Promise<string> {
  const { columns, texts } = await withFrame(frame.head(rows), async (head) => ({
    columns: head.columns,
    texts: await firstRows(head, rows),
  }));
  const tableOf = (start: number, end: number): string =>
    textsAsTable(
      columns.slice(start, end),
      texts.map((row) => row.slice(start, end)),
    );
  const widthOf = (index: number): number =>
    Math.max(
      ...stripVTControlCharacters(tableOf(index, index + 1))
        .split("\n")
        .map((line) => line.length),
    ) + 2;
  let room = (process.stdout.columns || 80) + 2;
  const shown = columns.filter((_, index) => (room -= room < 0 ? 0 : widthOf(index)) >= 0 || index === 0).length;
  const hidden = frame.columns.slice(shown);
  const notes = [
    frame.height > rows && `${plural(frame.height - rows, "more row")}.`,
    hidden.length > 0 && `Not shown: ${hidden.join(", ")}.`,
  ];
  return [tableOf(0, shown), colours.dim(printable(notes.filter(Boolean).join(" ")))].join("\n").trimEnd();
}
