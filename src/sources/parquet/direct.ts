import type { FileMetaData } from "hyparquet";
import type { Located } from "../layout/names.ts";
import { tableBatch } from "../raw.ts";
import type { RawBatch } from "../types.ts";
import { plainlyStored, storedColumn } from "./columns.ts";
import { fieldsOf } from "./footer.ts";
import { mayDecode, readDictionaryColumn } from "./pages.ts";

/** Some row groups with no call on Polars, which takes milliseconds to open a file. Nothing unless every column allows it. */
export function readDirectly(
  path: string,
  metadata: FileMetaData,
  rowGroups: number[],
  located: Located[],
  rowNumbers: Uint32Array,
): RawBatch | undefined {
  const fields = fieldsOf(metadata);
  const columns = located.flatMap((column) => ("index" in column ? column : []));
  const stored = columns.map(({ index, type }) =>
    storedColumn(metadata, rowGroups, fields[index], { type, stored: plainlyStored(fields[index]) }),
  );
  if (columns.length === 0 || !stored.every((column) => column?.chunks.every(mayDecode))) return undefined;
  const encoded = stored.map((column) => readDictionaryColumn(path, rowNumbers.length, column!));
  return encoded.every(Boolean)
    ? tableBatch(located, rowNumbers, (column) => encoded[columns.indexOf(column)])
    : undefined;
}
