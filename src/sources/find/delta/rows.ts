// Makes a data file read as its table: under the table's names, with its partition's values, less its deleted rows.
import { pl } from "../../../support/polars.ts";
import type { Located } from "../../layout/names.ts";
import type { RawBatch } from "../../types.ts";
import { deletedRows } from "./deletions.ts";
import type { DeltaFile } from "./types.ts";

/** Runs `locate` on the table's header in place of the file's own, and says where in the file its finds are. */
export function locateInTable(
  delta: DeltaFile | undefined,
  header: readonly string[],
  locate: (header: readonly string[]) => Located[],
): Located[] {
  if (!delta) return locate(header);
  const lowered = header.map((name) => name.toLowerCase());
  return locate(delta.columns.map(({ name }) => name)).map((located) => {
    if (!("index" in located)) return located;
    const { index: position, ...rest } = located;
    const column = delta.columns[position];
    if ("value" in column) return { ...rest, constant: column.value };
    // A column that was added after the file was written is null in it.
    const index = lowered.indexOf(column.stored.toLowerCase());
    return index < 0 ? { ...rest, constant: null } : { ...rest, index };
  });
}

/** A function that takes a file's deleted rows out of each of its batches. The others keep their numbers. */
export function withoutDeleted(delta: DeltaFile | undefined, path: string): (batch: RawBatch) => RawBatch {
  if (!delta?.deleted) return (batch) => batch;
  const deleted = deletedRows(path, delta.deleted);
  return (batch) => {
    const { frame, rowNumbers } = batch;
    const isKept = new Uint8Array(rowNumbers.length).fill(1);
    // A typed array ignores a position outside it, which is one in another batch.
    for (const position of deleted) isKept[position + 1 - rowNumbers[0]] = 0;
    if (!isKept.includes(0)) return batch;
    const mask = pl.exprToLitOrExpr(pl.Series("kept", isKept)).cast(pl.Bool);
    return {
      ...batch,
      frame: frame.filter(mask),
      rowNumbers: rowNumbers.filter((_, i) => isKept[i]),
      encoded: undefined,
    };
  };
}
