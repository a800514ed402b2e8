// A table declared `inParts` is written by the jobs that make it, and its own step only gathers their files.
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import type { Table } from "../dag/table.ts";
import { InputError } from "../support/errors.ts";
import { digest } from "../support/files.ts";
import { frameOf } from "../support/frames.ts";
import { pl } from "../support/polars.ts";
import type { StoredTable } from "../warehouse/manifest.ts";
import { linkOrCopy } from "../warehouse/publish.ts";
import { describeTable, writeTable } from "../warehouse/write.ts";

/** A file of a table, in the folder of that table's name within a job's result. */
export type PartFile = StoredTable["files"][number];

export async function writePart(
  table: Table,
  frame: DataFrame,
  partition: string | undefined,
  draft: string,
): Promise<PartFile[]> {
  if (frame.height === 0) return [];
  const name = partition === undefined ? undefined : `part-${digest(partition).slice(0, 12)}`;
  const { files } = await writeTable(table, frame, join(draft, table.name), name);
  // That is what makes a key that is unique in its part unique in the table.
  const [first] = table.key;
  if (
    !first ||
    partition === undefined ||
    frame.select(pl.col(first).cast(pl.String).eq(pl.lit(partition)).sum()).row(0)[0] === frame.height
  )
    return files;
  throw new InputError(
    `${table.name} is written in parts, so ${first} must hold each part's partition. Put that column first in its key.`,
  );
}

export async function gatherParts(
  table: Table,
  parts: (PartFile & { key: string })[],
  cache: string,
  draft: string,
): Promise<StoredTable> {
  if (parts.length === 0) {
    const types = Object.entries(table.columns).map(([name, [type]]) => [name, type]);
    return writeTable(table, frameOf<Record<string, unknown>>(Object.fromEntries(types), []), draft);
  }
  if (new Set(parts.map(({ path }) => path)).size < parts.length)
    throw new InputError(`${table.name} is written in parts, but several jobs made one partition. Remove inParts.`);
  const files = parts.map(({ key, ...file }) => {
    mkdirSync(dirname(join(draft, file.path)), { recursive: true });
    linkOrCopy(join(cache, key, table.name, file.path), join(draft, file.path));
    return file;
  });
  return describeTable(table, files);
}
