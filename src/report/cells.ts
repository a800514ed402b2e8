// What a table's cells mean: how they sort, and what a CSV file holds for them.
import type { Cell } from "../dag/answers.ts";

const NUMBER = /^[-+−]?[£$€]?(\d{1,3}(,\d{3})+|0|[1-9]\d*)(\.\d+)?%?$/;
const NO_FIGURE = /^–?$/;
/** What a spreadsheet would run as a formula. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r])/;

export const textOf = (cell: Cell | undefined): string => (typeof cell === "object" ? cell.text : (cell ?? ""));

export const isNumeric = (cells: Cell[]): boolean =>
  cells.every((cell) =>
    typeof cell === "object" ? typeof cell.value !== "string" : NUMBER.test(cell) || NO_FIGURE.test(textOf(cell)),
  );

const plainNumber = (text: string): string => text.replace("−", "-").replace(/[+,]/g, "");

function sortKey(cell: Cell, numeric: boolean): string | number | null {
  if (typeof cell === "object") return cell.order ?? cell.value;
  if (NO_FIGURE.test(textOf(cell))) return null;
  return numeric ? Number(plainNumber(cell).replace(/[£$€%]/g, "")) : cell;
}

const collator = new Intl.Collator("en-GB", { numeric: true });

/** Rows with no figure come last in either direction. */
export function sortedRows(rows: Cell[][], column: number, direction: 1 | -1): Cell[][] {
  const numeric = isNumeric(rows.map((row) => row[column]));
  return rows
    .map((row) => ({ row, key: sortKey(row[column], numeric) }))
    .sort(({ key: a }, { key: b }) => {
      if (a === null || b === null) return Number(a === null) - Number(b === null);
      return direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(`${a}`, `${b}`));
    })
    .map(({ row }) => row);
}

function csvField(cell: Cell, numeric: boolean): string {
  const value = typeof cell === "object" ? cell.value : cell;
  if (value == null || typeof value === "number") return String(value ?? "");
  if (NO_FIGURE.test(value)) return "";
  const text = numeric ? plainNumber(value) : FORMULA.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** With a byte-order mark, without which Excel reads accents as Windows-1252. */
export function csvOf(columns: string[], rows: Cell[][]): string {
  const numeric = columns.map((_, i) => isNumeric(rows.map((row) => row[i])));
  const lines = [
    columns.map((name) => csvField(name, false)),
    ...rows.map((row) => row.map((cell, i) => csvField(cell, numeric[i]))),
  ];
  return `\ufeff${lines.map((fields) => fields.join(",")).join("\r\n")}\r\n`;
}
