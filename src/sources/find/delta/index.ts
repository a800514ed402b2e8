// A Delta table is a folder of Parquet files and a log, which says which of them are the table now.
import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../../support/errors.ts";
import type { Add } from "./actions.ts";
import { locateVector } from "./deletions.ts";
import { checkFeatures } from "./features.ts";
import { DELTA_LOG, pathWithin } from "./paths.ts";
import { replay } from "./replay.ts";
import type { DeltaField, DeltaFile, DeltaTable } from "./types.ts";

export { DELTA_LOG, isDeltaTable } from "./paths.ts";
export { neededLogFiles } from "./segment.ts";
export type { DeltaFile } from "./types.ts";

export const storedName = ({ name, metadata }: DeltaField, isMapped: boolean): string =>
  isMapped ? String(metadata?.["delta.columnMapping.physicalName"] ?? name) : name;

/** The latest version of a table, from its log alone. */
async function readLog(dir: string): Promise<DeltaTable> {
  const snapshot = await replay(join(dir, DELTA_LOG));
  const { isMapped } = checkFeatures(dir, snapshot);
  const fields = fieldsOf(dir, snapshot.metaData.schemaString);
  const partitions = (snapshot.metaData.partitionColumns ?? []).map((name) => name.toLowerCase());
  const columnIn = ({ partitionValues }: Add, field: DeltaField): DeltaFile["columns"][number] => {
    const [name, stored] = [field.name, storedName(field, isMapped)];
    if (!partitions.includes(name.toLowerCase())) return { name, stored };
    // An empty value is null, whatever the column's type.
    const value = [...partitionValues].find(([key]) => key.toLowerCase() === stored.toLowerCase())?.[1];
    return { name, value: value || null };
  };
  // A checkpoint lists files in any order, and writing one must change nothing.
  const oldestFirst = snapshot.live.sort(
    (a, b) => (a.modificationTime ?? 0) - (b.modificationTime ?? 0) || (a.path < b.path ? -1 : 1),
  );
  const files = oldestFirst.map((add) => {
    const path = pathWithin(dir, add.path);
    const columns = fields.map((field) => columnIn(add, field));
    return { path, size: add.size, delta: { columns, deleted: locateVector(dir, path, add) } };
  });
  return { fields, isMapped, files };
}

function fieldsOf(dir: string, schema: string): DeltaField[] {
  try {
    return [...JSON.parse(schema).fields];
  } catch {
    throw new InputError(`The log of the Delta table ${dir} has a schema that cannot be read. Copy the table again.`);
  }
}

/** The latest version of a table, every file of which is present and whole. */
export async function readDeltaTable(dir: string): Promise<DeltaTable> {
  const table = await readLog(dir);
  for (const { path, size } of table.files) {
    const found = statSync(join(dir, path), { throwIfNoEntry: false })?.size;
    if (found === size) continue;
    const fault = found === undefined ? "is missing" : `has ${found} bytes and not ${size}`;
    throw new InputError(`${join(dir, path)} is in its Delta table's log, but ${fault}. Copy the table again.`);
  }
  return table;
}

/** The files outside the log that a copy of the table must have, relative to its folder. They need not be there yet. */
export async function deltaDataFiles(dir: string): Promise<string[]> {
  const paths = (await readLog(dir)).files.flatMap(({ path, delta: { deleted } }) =>
    deleted && "file" in deleted ? [path, join(dirname(path), deleted.file)] : [path],
  );
  return [...new Set(paths)];
}
