import { InputError } from "../../support/errors.ts";
import { HEAD_ROWS, findHeader, requireHeader } from "../layout/header.ts";
import { type Head, encodeTexts, tableBatch } from "../raw.ts";
import { refuseSecondHeader } from "../text/second-header.ts";
import { type Table, tableOf } from "../text/table.ts";
import type { RawBatch, Reading } from "../types.ts";
import { isKey } from "../values/keys.ts";
import { type Book, openBook } from "./book.ts";
import { watchFormulas } from "./formulas.ts";
import { type SheetHead, hasText, headsOfSheets } from "./head.ts";
import { mergeFiller } from "./merges.ts";
import { type Row, rowsOf } from "./rows.ts";
import { chooseSheets } from "./sheets.ts";
import { textOf } from "./values.ts";

const BATCH_CELLS = 2 ** 19;

export const workbook = { heads, read };

async function heads(reading: Reading, rowCount: number): Promise<Head[]> {
  const book = await openBook(reading);
  try {
    const found = await headsOfSheets(book.sheets, book, rowCount);
    return found.map(({ sheet, rows }) => ({ sheet: sheet.name, isHidden: sheet.isHidden, rows }));
  } finally {
    book.close();
  }
}

async function* read(reading: Reading): AsyncGenerator<RawBatch> {
  const book = await openBook(reading);
  try {
    const sheets = book.sheets.filter(({ name }) => name === (reading.sheet ?? name));
    if (sheets.length === 0)
      throw new InputError(
        `${reading.file} has no sheet ${reading.sheet ?? "of cells"}. Check that it is the right file.`,
      );
    const chosen = chooseSheets(await headsOfSheets(sheets, book, HEAD_ROWS), reading);
    for (const head of chosen) {
      const sheet = chosen.length > 1 ? head.sheet.name : undefined;
      for await (const batch of readSheet(head, book, reading)) yield { ...batch, sheet };
    }
  } finally {
    book.close();
  }
}

async function* readSheet(head: SheetHead, book: Book, reading: Reading): AsyncGenerator<RawBatch> {
  const header = requireHeader(findHeader(head.rows, reading.spec), reading);
  let table = tableOf(header, head.rows, reading);
  const columns = table.located.flatMap((column) => ("index" in column ? [column.index] : []));
  const formulas = watchFormulas(head, header.firstRow, book);
  // A value that is alone in its row, and merged across it, is a heading.
  const fill = mergeFiller(
    head.merges.filter(({ top }) => top > header.firstRow),
    (cell, { cells }) => cells.some((other) => other !== cell && hasText(other)),
  );
  let [rows, cells, width, isFirst]: [Row[], number, number, boolean] = [[], 0, header.names.length, true];

  function take(): RawBatch {
    // Cells to the right of the header are columns too, where every column is read.
    const unnamed = reading.spec.otherColumns ? Array<string>(width - header.names.length).fill("") : [];
    if (unnamed.length > 0) table = tableOf({ ...header, names: [...header.names, ...unnamed] }, head.rows, reading);
    const batch = batchOf(rows, table, book, reading);
    refuseSecondHeader(batch, table, reading, `${reading.file} [${head.sheet.name}], row`);
    [rows, cells, isFirst] = [[], 0, false];
    return batch;
  }

  for await (const some of rowsOf(head.sheet, book)) {
    for (const row of some) {
      if (row.number <= header.firstRow || !row.cells.some(hasText)) continue;
      width = Math.max(width, row.cells.length);
      fill(row, width);
      formulas.see(row, columns);
      rows.push(row);
      if ((cells += width) >= BATCH_CELLS) yield take();
    }
  }
  formulas.end();
  if (isFirst || rows.length > 0) yield take();
}

function batchOf(rows: Row[], { located }: Table, book: Book, reading: Reading): RawBatch {
  const rowNumbers = Uint32Array.from(rows, ({ number }) => number);
  return tableBatch(located, rowNumbers, (column) => {
    const wanted = isKey(column, reading) ? "key" : column.type;
    return encodeTexts(rows.length, (row) => {
      const cell = rows[row].cells[column.index];
      return cell ? textOf(cell, wanted, book) : null;
    });
  });
}
