import { SHEET_LIMITS, type SheetValue, refuseOversizedSheet, xlsxOf } from "../../support/xlsx.ts";
import { type Rows, countRows } from "../sql/rows.ts";
import { isTimestamp, kindOf } from "../sql/types.ts";
import { firstRows } from "./glance.ts";

const SHEET = "Result";

export async function workbookOf(rows: Rows): Promise<{ bytes: Buffer; rows: number }> {
  refuseOversizedSheet(SHEET, await countRows(rows), rows.columns.length);
  const texts = await firstRows(rows, SHEET_LIMITS.rows + 1);
  const columns = rows.columns.map(({ name, type }, index) => {
    const read = readerOf(type);
    return { name, values: texts.map((row) => (row[index] === null ? null : read(row[index]))) };
  });
  return { bytes: await xlsxOf([{ name: SHEET, columns }]), rows: texts.length };
}

function readerOf(type: string): (text: string) => SheetValue {
  const kind = kindOf(type);
  if (kind === "date" || isTimestamp(type)) return momentOf;
  if (kind === "flag") return (text) => text === "true";
  return kind === "text" ? String : numberOf;
}

function numberOf(text: string): SheetValue {
  if (/^-?\d+$/.test(text)) return BigInt(text);
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

/** One that no sheet could hold, such as infinity, stays text. */
function momentOf(text: string): SheetValue {
  const [, day, time = "00:00:00"] = /^(\d{4}-\d\d-\d\d)(?: ([\d:.]+)(?:\+00)?)?$/.exec(text) ?? [];
  return day ? new Date(`${day}T${time}Z`) : text;
}
