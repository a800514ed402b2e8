import { InputError } from "../../support/errors.ts";
import { plainName } from "../layout/names.ts";
import { sizeOf, textAt } from "../raw.ts";
import type { Encoded, RawBatch, Reading } from "../types.ts";
import type { Table } from "./table.ts";

interface Seen {
  encoded: Encoded;
  index: number;
  /** The declared column's names, if it is one. */
  spellings?: string[];
}

/**
 * Exports that were joined end to end have a header each. One that differs from the first would put the values below
 * it in the wrong columns.
 */
export function refuseSecondHeader(batch: RawBatch, table: Table, { spec }: Reading, place: string): void {
  if (spec.layout) return;
  const read = table.located.flatMap((column, i) => {
    const declared = spec.columns[column.name];
    const spellings = declared && [column.name, ...(declared.aliases ?? []).flat()].map(plainName);
    return "index" in column ? [{ index: column.index, spellings, encoded: batch.encoded!(batch.columns[i])! }] : [];
  });
  const declared = read.filter(({ spellings }) => spellings);
  const watched = declared.length > 0 ? declared : read;
  // With no declared names, or only one, a row must look exactly like a header to be taken for one.
  const needed = declared.length > 0 ? (watched.length >> 1) + 1 : watched.length;
  const names = watched.length > 1 ? table.header.names : watched.map(({ index }) => table.header.names[index]);
  const known = new Set([
    ...names.map((name) => plainName(name ?? "")),
    ...declared.flatMap((each) => each.spellings!),
  ]);
  known.delete("");
  const above = table.above.map((cells) => cells.map(plainName));

  // Such a row has a name in at least one of any this many columns, so the ones with fewest values are searched.
  const spare = watched.length - needed;
  const fewestFirst = watched.toSorted((a, b) => sizeOf(a.encoded) - sizeOf(b.encoded));
  const rest = fewestFirst.slice(spare + 1);
  for (const [row, hits] of rowsNaming(fewestFirst.slice(0, spare + 1), known)) {
    const nameIn = ({ encoded }: Seen): string => plainName(textAt(encoded, encoded.codes[row]));
    let misses = spare + 1 - hits;
    if (rest.some((column) => !known.has(nameIn(column)) && ++misses > spare)) continue;
    if (new Set(watched.map(nameIn).filter((name) => known.has(name))).size < needed) continue;
    const agrees = (column: Seen, first = ""): boolean =>
      nameIn(column) === first || (column.spellings?.includes(nameIn(column)) ?? (!first || !nameIn(column)));
    const isRepeat = (cells: string[]): boolean =>
      cells.some((name) => known.has(name)) && read.every((column) => agrees(column, cells[column.index]));
    if (!above.some(isRepeat)) throw secondHeader(`${place} ${batch.rowNumbers[row]}`);
  }
}

/** The rows, in order, that have a known name in some of the columns, and in how many. */
function rowsNaming(columns: Seen[], known: Set<string>): [row: number, hits: number][] {
  const hits = new Map<number, number>();
  for (const {
    encoded: { codes, asRead },
  } of columns) {
    const isName = asRead.map((text) => text !== null && known.has(plainName(text)));
    if (!isName.includes(true)) continue;
    for (let row = 0; row < codes.length; row++) if (isName[codes[row]]) hits.set(row, (hits.get(row) ?? 0) + 1);
  }
  return [...hits].sort(([a], [b]) => a - b);
}

export const secondHeader = (place: string): InputError =>
  new InputError(
    `${place}: a second header, which is different from the first, so the rows below it would be misread. ` +
      "Save each export as a file of its own, in one folder.",
  );
