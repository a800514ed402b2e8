// Which of a table's first rows are its header.
import { limits } from "../limits.ts";
import type { Names } from "./grid.ts";
import { findHeader } from "./header.ts";
import type { Reader, Said } from "./headings.ts";
import { plainName } from "./names.ts";

/** The row that names the most columns. A title of the form "Date: …" names one, so a wide heading counts as one too. */
export function namingRow(rows: string[][], names: Names, read: Reader): number {
  const plain = new Map<string, string | undefined>();
  const columnOf = (cell: string): string | undefined =>
    (plain.has(cell) ? plain : plain.set(cell, names.get(plainName(cell)))).get(cell);
  const scores = rows.slice(0, limits.titleRows + 1).map((row) => {
    const named = new Set(row.map(columnOf).filter(Boolean)).size;
    return named === 0
      ? 0
      : named + Math.min(2, row.filter((cell) => !columnOf(cell) && saysSomething(read(cell))).length);
  });
  const best = scores.indexOf(Math.max(1, ...scores));
  return best >= 0 ? best : Math.max(0, (findHeader(rows, { columns: {} })?.firstRow ?? 1) - 1);
}

const saysSomething = (said?: Said): boolean =>
  Boolean(said && (said.date ?? said.label ?? said.day ?? said.weekday !== undefined));

/** A further row of headings has nothing of its own under the named columns. */
export function continuesHeader(row: string[] | undefined, first: string[], names: Names, read: Reader): boolean {
  if (!row) return false;
  const fresh = [...row.keys()].filter((at) => row[at] && row[at] !== first[at]);
  // "Date" or "Marks" may head a run of wide columns.
  const spans = (at: number): boolean => Boolean(read(first[at]) && !first[at + 1] && (row[at + 1] || row[at + 2]));
  const isUnderName = (at: number): boolean => names.has(plainName(first[at] ?? "")) && !spans(at);
  if (
    fresh.some(
      (at) => isUnderName(at) && !names.has(plainName(`${first[at]} ${row[at]}`)) && !names.has(plainName(row[at])),
    )
  )
    return false;
  const said = fresh.filter((at) => saysSomething(read(row[at])) || /^[MTWF]$/.test(row[at]));
  return said.length >= 2 && said.length * 2 >= fresh.length - 8;
}
