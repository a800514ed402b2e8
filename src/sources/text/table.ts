import { type Header, locate } from "../layout/header.ts";
import type { Located } from "../layout/names.ts";
import { checkWidth } from "../limits.ts";
import type { Reading } from "../types.ts";

/** Where a source's columns are in one file or sheet. */
export interface Table {
  header: Header;
  located: Located[];
  /** The titles and the header, as written. */
  above: string[][];
}

export function tableOf(header: Header, head: string[][], reading: Reading): Table {
  checkWidth(reading.file, header.names.length);
  return { header, located: locate(header, reading), above: head.slice(0, header.firstRow) };
}

/** For formats whose columns have names of their own. */
export const locateNamed = (names: readonly string[], reading: Reading): Located[] =>
  tableOf({ names: [...names], firstRow: 1, named: 0, agreeing: 0 }, [], reading).located;
