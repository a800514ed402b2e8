import { join } from "node:path";
import { asyncBufferFromFile, parquetReadObjects } from "hyparquet";
import type { Description } from "../dag/describe.ts";
import type { PublishedTable } from "../warehouse/read.ts";

const PREVIEW_ROWS = 20;

type Rows = (string | null)[][];

/** Undefined where neither the published version nor today's definition says. If either says that it is, it is. */
export function isPersonal({ name, personal }: PublishedTable, definition?: Description): boolean | undefined {
  const declared = definition?.tables.find((table) => table.name === name)?.personal;
  return personal || (declared ?? personal);
}

const latest = new Map<string, { dir: string; rows: Rows }>();

/** A table's first rows as text. They are read without Polars, which would stall the queue's locks, and then kept. */
export async function previewOf({ name, dir, files, columns, partitionBy }: PublishedTable): Promise<Rows> {
  if (latest.get(name)?.dir === dir) return latest.get(name)!.rows;
  const rows: Rows = [];
  for (const { path, partition, rows: held } of files) {
    const rowEnd = Math.min(held, PREVIEW_ROWS - rows.length);
    if (rowEnd === 0) continue;
    const records = await parquetReadObjects({ file: await asyncBufferFromFile(join(dir, path)), rowEnd });
    for (const record of records)
      rows.push(columns.map(({ name }) => cellText(name === partitionBy ? partition : record[name])));
  }
  latest.set(name, { dir, rows });
  return rows;
}

function cellText(value: unknown): string | null {
  if (value === null || value === undefined) return null;
  if (value instanceof Date) return value.toISOString().slice(0, 10);
  return typeof value === "number" && !Number.isInteger(value) ? String(Number(value.toFixed(4))) : String(value);
}
