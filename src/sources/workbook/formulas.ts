// Programs that write workbooks cannot calculate. They save a formula with no result, or with 0, for Excel to fill in.
import { InputError } from "../../support/errors.ts";
import type { Book } from "./book.ts";
import type { SheetHead } from "./head.ts";
import type { Row } from "./rows.ts";

/** Totals are never read as data, so it does not matter what they hold. */
const TOTALS = /^\s*(grand |sub-?)?totals?\b/i;

export interface FormulaWatch {
  /** Refuses a formula with no result in one of the row's columns that are read. */
  see(row: Row, columns: number[]): void;
  /** Refuses a sheet whose formulas all gave 0, if the workbook says that they are yet to be calculated. */
  end(): void;
}

export function watchFormulas({ sheet, filled }: SheetHead, firstRow: number, book: Book): FormulaWatch {
  const refusal = (row: Row): InputError =>
    new InputError(
      `${sheet.file} [${sheet.name}], row ${row.number}: its formulas were never calculated, so they have no values. ` +
        "Open it in Excel, or recalculate it in LibreOffice (Ctrl+Shift+F9), and save it.",
    );
  for (const row of filled.filter(({ number }) => number <= firstRow && number >= firstRow - 1)) {
    const unknown = row.cells.filter(
      (cell) => cell?.result === "none" || (cell?.result === "zero" && cell.style?.isDate),
    );
    // One may be today's date in a title. More are headings.
    if (unknown.length > 1) throw refusal(row);
  }
  let firstZero: Row | undefined;
  let isCalculated = !book.awaitsCalculation;
  return {
    see(row, columns) {
      isCalculated ||= row.cells.some((cell) => cell?.result === "some");
      for (const column of columns) {
        const result = row.cells[column]?.result;
        const isDoubtful = result === "none" || (result === "zero" && !firstZero && !isCalculated);
        if (!isDoubtful || row.cells.some((cell) => TOTALS.test(cell?.text ?? ""))) continue;
        if (result === "none") throw refusal(row);
        firstZero = row;
      }
    },
    end() {
      if (firstZero && !isCalculated) throw refusal(firstZero);
    },
  };
}
