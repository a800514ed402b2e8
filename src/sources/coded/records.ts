import type { Source } from "../../dag/source.ts";
import type { SourceRow } from "./translate.ts";

/** A row of a small source. `values` has only the columns that its file has, and one that is unreadable is undefined. */
export interface SourceRecord extends Pick<SourceRow, "values"> {
  file: string;
  row: number;
}

/** A source's rows as plain records. For lists of thousands, where a rule reads better as a function than as a frame. */
export async function readRecords(source: Source): Promise<SourceRecord[]> {
  const records: SourceRecord[] = [];
  for await (const batch of source.coded()) {
    const own = Array.from(batch.rowNumbers, (row): SourceRecord => ({ values: {}, file: batch.file, row }));
    for (const [name, column] of Object.entries(batch.columns))
      column?.codes.forEach((code, at) => (own[at].values[name] = column.values[code]));
    for (const record of own) records.push(record);
  }
  return records;
}
