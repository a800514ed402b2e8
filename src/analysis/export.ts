import { isAscii } from "node:buffer";
import { createReadStream, existsSync, lstatSync, realpathSync } from "node:fs";
import { appendFile, rename, rm, writeFile } from "node:fs/promises";
import { dirname, extname, join, sep } from "node:path";
import type { DataFrame } from "nodejs-polars";
import { InputError, UsageError } from "../support/errors.ts";
import { randomId } from "../support/files.ts";
import type { PublishedTable } from "../warehouse/read.ts";
import { withInputs } from "./inputs/input.ts";
import { publishedInput } from "./inputs/published.ts";
import { FORMATS, type Format, encode } from "./output/encode.ts";
import { type Rows, withFrame } from "./sql/rows.ts";

export function formatOf(path: string): Format {
  const format = FORMATS.find((name) => name === extname(path).slice(1).toLowerCase());
  if (format) return format;
  throw new UsageError(`Cannot tell a format from the name ${path}. End it with .csv, .xlsx, .json or .parquet.`);
}

/** Refuses a path in the warehouse, or in no folder. Returns whether something is there already. */
export function checkTarget(path: string, warehouse: string): boolean {
  if (!existsSync(dirname(path)))
    throw new InputError(`There is no folder ${dirname(path)}. Make it first, or save elsewhere.`);
  const folder = realpathSync(dirname(path)) + sep;
  if (existsSync(warehouse) && folder.startsWith(realpathSync(warehouse) + sep)) {
    throw new UsageError(`${path} is inside the warehouse, which only runs may write to. Save it elsewhere.`);
  }
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile() && !stats.isSymbolicLink())
    throw new UsageError(`${path} is not a file. Give a file's name.`);
  return Boolean(stats);
}

/** Returns the number of rows. Nothing appears at `path`, or beside it, until the last row is known. */
export async function saveRows(rows: Rows, path: string, format: Format): Promise<number> {
  const body = join(rows.database.scratch, randomId());
  let [count, needsMark] = [0, false];
  async function* pieces(): AsyncGenerator<Buffer> {
    for await (const piece of encode(rows, format)) {
      const bytes = typeof piece.bytes === "string" ? Buffer.from(piece.bytes) : piece.bytes;
      count += piece.rows;
      // Without a byte-order mark Excel reads accents as Windows-1252.
      needsMark ||= format === "csv" && !isAscii(bytes);
      yield bytes;
    }
  }
  await writeFile(body, pieces());
  await replaceWith(path, needsMark ? "\ufeff" : "", body);
  await rm(body);
  return count;
}

/** Written beside the target and renamed, so a link there is replaced and never followed into the warehouse. */
async function replaceWith(path: string, start: string, body: string): Promise<void> {
  const draft = `${path}.${randomId()}.tmp`;
  try {
    await writeFile(draft, start);
    for await (const bytes of createReadStream(body, { highWaterMark: 2 ** 23 })) await appendFile(draft, bytes);
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}

export async function saveFrame(frame: DataFrame, path: string, format: Format): Promise<void> {
  await withFrame(frame, (rows) => saveRows(rows, path, format));
}

/** A whole table as one file, with its partition column, just as `query` would save it. */
export async function saveTable(table: PublishedTable, path: string, format: Format): Promise<void> {
  const input = publishedInput(table);
  await withInputs([input], async (database) => saveRows(await input.open(database), path, format));
}
