import type { Source } from "../../dag/source.ts";
import { type SourceRow, rowAt } from "./translate.ts";

/** A row of a small source. `values` has only the columns that its file has, and one that is unreadable is undefined. */
export interface SourceRecord extends Pick<SourceRow, "values"> {
  file: string;
  row: number;
}

/** A source's rows as plain records. For lists of thousands, where a rule reads better as a function than as a frame. */
export async function readRecords(source: Source): Promise<SourceRecord[]> {
  const records: SourceRecord[] = [];
  for await (const batch of source.coded()) {
    const names = Object.keys(batch.columns).filter((name) => batch.columns[name]);
    for (const [at, row] of batch.rowNumbers.entries())
      records.push({ values: rowAt(batch, names, at).values, file: batch.file, row });
  }
  return records;
}
