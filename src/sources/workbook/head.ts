import type { Book, Sheet } from "./book.ts";
import { type Merge, mergeFiller, mergesOf } from "./merges.ts";
import { type Cell, type Row, rowsOf } from "./rows.ts";
import { textOf } from "./values.ts";

export interface SheetHead {
  sheet: Sheet;
  merges: Merge[];
  /** Row `i` is the sheet's row `i + 1`, and all are as wide as the widest. */
  rows: string[][];
  /** The same rows, less the empty ones. */
  filled: Row[];
}

export const hasText = (cell?: Cell): boolean =>
  cell !== undefined && (cell.text.trim() !== "" || cell.result === "none");

/** The first rows of each of some sheets that holds anything. */
export async function headsOfSheets(sheets: Sheet[], book: Book, rowCount: number): Promise<SheetHead[]> {
  const heads: SheetHead[] = [];
  for (const sheet of sheets) {
    const found: Row[] = [];
    for await (const rows of rowsOf(sheet, book)) {
      found.push(...rows.filter(({ cells }) => cells.some(hasText)));
      if (found.length > 0 && rows.at(-1)!.number >= rowCount) break;
    }
    if (found.length === 0) continue;
    const filled = found.filter(({ number }) => number <= rowCount);
    const merges = await mergesOf(sheet);
    heads.push({ sheet, merges, filled, rows: textRows(filled, merges, book) });
  }
  return heads;
}

function textRows(filled: Row[], merges: Merge[], book: Book): string[][] {
  const width = Math.max(0, ...filled.map(({ cells }) => cells.length));
  const height = Math.max(0, ...filled.map(({ number }) => number));
  const rows = Array.from({ length: height }, () => Array<string>(width).fill(""));
  // A date stands over each of its sessions. Any other heading is merged only for looks, and names one column.
  const fill = mergeFiller(merges, ({ style }) => style?.isDate === true);
  const dated = book.isFrom1904 ? columnsHeadedByDays(filled, width) : [];
  for (const row of filled) {
    fill(row, width);
    row.cells.forEach((cell, column) => {
      rows[row.number - 1][column] = textOf(cell!, dated[column] && isRecentDay(cell) ? "date" : "text", book) ?? "";
    });
  }
  return rows;
}

const isRecentDay = (cell?: Cell): boolean => /^[34]\d{4}(\.\d+)?$/.test(cell?.text ?? "");

/**
 * A date that heads a column may have lost its format, and nothing later knows where it counts from. Unlike a key of
 * five digits, it stands over values that are not like it.
 */
function columnsHeadedByDays(filled: Row[], width: number): boolean[] {
  return Array.from({ length: width }, (_, column) => {
    const cells = filled.flatMap((row) => row.cells[column] ?? []);
    const days = cells.filter(isRecentDay).length;
    return days === 1 || days * 2 <= cells.length;
  });
}
