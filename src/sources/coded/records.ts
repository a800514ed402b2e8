import type { CodedBatch, Source } from "../../dag/source.ts";
import type { SourceRow } from "./translate.ts";

/** A row of a small source. `values` has only the columns that its file has, and one that is unreadable is undefined. */
export interface SourceRecord extends Pick<SourceRow, "values"> {
  file: string;
  row: number;
}

/** A source's rows as plain records. For lists of thousands, where a rule reads better as a function than as a frame. */
export async function readRecords(source: Source): Promise<SourceRecord[]> {
  const records: SourceRecord[] = [];
  for await (const batch of source.coded()) for (const record of recordsIn(batch)) records.push(record);
  return records;
}

/** One batch's, which need not then outlive it. */
export function recordsIn({ file, rowNumbers, columns }: CodedBatch): SourceRecord[] {
  const blank = Object.fromEntries(Object.keys(columns).map((name) => [name, null]));
  const records = Array.from(rowNumbers, (row): SourceRecord => ({ values: { ...blank }, file, row }));
  for (const [name, column] of Object.entries(columns))
    for (let at = 0; at < records.length; at++) records[at].values[name] = column!.values[column!.codes[at]];
  return records;
}
