// Writes Excel workbooks: each sheet is one table, with a frozen header and filters.
import { text } from "node:stream/consumers";
import type { DataFrame, Series } from "nodejs-polars";
import type { Row } from "write-excel-file/node";
import { InputError } from "./errors.ts";
import { pl } from "./polars.ts";
import { formatCount } from "./text.ts";
import { type ColumnLayout, type SheetColumn, columnLayout, linesOf, textCell } from "./xlsx-cells.ts";
import { type LaidOut, filtersAndPrinting } from "./xlsx-setup.ts";
import { openZip } from "./zip.ts";

export type { SheetColumn, SheetValue } from "./xlsx-cells.ts";

export interface XlsxSheet {
  name: string;
  /** Shown above the header. */
  note?: string;
  columns: SheetColumn[];
}

/** Rows and columns are Excel's own limits. A sheet is built in memory as one string, which sets the limit on cells. */
export const SHEET_LIMITS = { rows: 1_048_575, columns: 16_384, cells: 5_000_000 };

const HEADER = {
  fontWeight: "bold",
  textColor: "#ffffff",
  backgroundColor: "#1f3a56",
  wrap: true,
  alignVertical: "top",
} as const;
const LINE_HEIGHT = 15;
/** A note stays within the first screen, however wide the table is. */
const NOTE_WIDTH = 150;

/** Call it before fetching the rows, where their number is known sooner. */
export function refuseOversizedSheet(name: string, rows: number, columns: number): void {
  const size = { rows, columns, cells: rows * columns };
  const over = (["rows", "columns", "cells"] as const).find((what) => size[what] > SHEET_LIMITS[what]);
  if (!over) return;
  throw new InputError(
    `The sheet ${name} would have ${formatCount(size[over])} ${over}, and the most is ${formatCount(SHEET_LIMITS[over])}. Ask for less, or save it as CSV or Parquet.`,
  );
}

/** `mark` is hidden in the file for `hasMark` to find. */
export async function xlsxOf(sheets: XlsxSheet[], mark = ""): Promise<Buffer> {
  if (sheets.length === 0) throw new InputError("A workbook needs at least one sheet.");
  const names = sheetNames(sheets);
  const laidOut = sheets.map((sheet, i) => layOut({ ...sheet, name: names[i] }));
  const { default: write } = await import("write-excel-file/node");
  return write(laidOut, {
    fontFamily: "Calibri",
    fontSize: 11,
    features: [await filtersAndPrinting(laidOut, mark)],
  }).toBuffer();
}

/** A spreadsheet program drops the mark when it saves, so a file that still has it holds nobody's edits. */
export async function hasMark(path: string, mark: string): Promise<boolean> {
  const zip = await openZip(path, path).catch(() => undefined);
  try {
    const entry = zip?.entries.find(({ name, size }) => name === "xl/workbook.xml" && size < 2 ** 20);
    return entry !== undefined && (await text(zip!.read(entry))).includes(`<!--${mark}-->`);
  } catch {
    return false;
  } finally {
    zip?.close();
  }
}

function layOut({ name, note, columns }: XlsxSheet): LaidOut {
  const height = columns[0]?.values.length ?? 0;
  refuseOversizedSheet(name, height + (note ? 1 : 0), columns.length);
  const layouts = columns.map((column) => columnLayout(column, name));
  const widths = layouts.map(({ width }) => width);
  const header = layouts.map(({ isNumeric, headerLines }, i) => ({
    ...textCell(columns[i].name),
    ...HEADER,
    align: isNumeric ? ("right" as const) : ("left" as const),
    indent: indentOf(layouts, i),
    // The last line is for the filter's button, which would cover a heading on the right.
    height: heightOf(headerLines + 1),
  }));
  const data: Row[] = note ? [noteRow(note, widths), header] : [header];
  const stickyRowsCount = data.length;
  for (let row = 0; row < height; row++) data.push(rowAt(layouts, row));
  return { sheet: name, data, stickyRowsCount, columns: widths.map((width) => ({ width })), orientation: "landscape" };
}

/** Heights are worked out here, since LibreOffice does not fit a row to wrapped text, nor Excel to merged cells. */
const heightOf = (lines: number): number => Math.min(409, LINE_HEIGHT * lines);

/** Keeps text clear of the figures to its left. */
const indentOf = (layouts: ColumnLayout[], i: number): number | undefined =>
  layouts[i - 1]?.isNumeric && !layouts[i].isNumeric ? 1 : undefined;

function rowAt(layouts: ColumnLayout[], row: number): Row {
  const cells = layouts.map(({ cellAt }, i) => {
    const [cell, indent] = [cellAt(row), indentOf(layouts, i)];
    return cell && indent ? { ...cell, align: "left" as const, indent } : cell;
  });
  const lines = layouts.reduce(
    (most, { wraps, width }, i) => (wraps ? Math.max(most, linesOf(String(cells[i]?.value), width)) : most),
    1,
  );
  return lines === 1 ? cells : cells.map((cell) => cell && { ...cell, height: heightOf(lines), alignVertical: "top" });
}

function noteRow(note: string, widths: number[]): Row {
  let [columnSpan, width] = [1, widths[0] ?? NOTE_WIDTH];
  while (columnSpan < widths.length && width + widths[columnSpan] <= NOTE_WIDTH) width += widths[columnSpan++];
  const height = heightOf(linesOf(note, width) + 0.4);
  return [{ ...textCell(note), columnSpan, height, wrap: true, alignVertical: "center", backgroundColor: "#eef3f8" }];
}

/** Excel refuses a whole file over a name that is long, repeated or holds one of a few characters. */
function sheetNames(sheets: XlsxSheet[]): string[] {
  const taken = new Set(["history"]);
  return sheets.map(({ name }) => {
    const clean = name.replace(/[[\]/\\:*?\p{Cc}]/gu, " ");
    for (let copy = 1; ; copy++) {
      const suffix = copy === 1 ? "" : ` (${copy})`;
      const stem = clean.slice(0, 31 - suffix.length).replace(/^[\s']+|[\s'\ud800-\udbff]+$/g, "");
      const candidate = (stem || "Sheet") + suffix;
      if (taken.has(candidate.toLowerCase())) continue;
      taken.add(candidate.toLowerCase());
      return candidate;
    }
  });
}

/** A frame as a sheet's columns. `formats` are Excel's number formats, by column name. */
export function sheetColumnsOf(frame: DataFrame, formats: Record<string, string | undefined> = {}): SheetColumn[] {
  return frame.getColumns().map((series) => ({
    name: series.name,
    values: valuesOf(series),
    format: Object.hasOwn(formats, series.name) ? formats[series.name] : undefined,
  }));
}

function valuesOf(series: Series): SheetColumn["values"] {
  const kind = series.dtype.variant;
  const each = <From>(from: Series, convert: (value: From) => SheetColumn["values"][number]): SheetColumn["values"] =>
    Array.from(from.toArray() as (From | null)[], (value) => (value === null ? null : convert(value)));
  if (kind === "Date") return each<number>(series.cast(pl.Int32), (days) => new Date(days * 86_400_000));
  if (kind === "Datetime") return each<number>(series.cast(pl.Datetime("ms")).cast(pl.Int64), (ms) => new Date(ms));
  if (/^U?Int64$/.test(kind)) return each<string>(series.cast(pl.String), BigInt);
  if (/^(U?Int|Float|Decimal)/.test(kind)) return each<number>(series.cast(pl.Float64), Number);
  if (kind === "Bool") return each<boolean>(series, Boolean);
  if (/^(List|Struct|FixedSizeList|Duration)/.test(kind)) return each(series, (value) => JSON.stringify(value));
  return each<string>(series.cast(pl.String), String);
}
