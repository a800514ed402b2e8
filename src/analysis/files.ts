// Reads a file, or a folder of them, that has no declared columns.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Expr, LazyDataFrame } from "nodejs-polars";
import type { ReaderParams, SourceSpec } from "../dag/source.ts";
import { describeFile, findSources } from "../sources/find/find.ts";
import { folderColumns } from "../sources/layout/names.ts";
import { openSource } from "../sources/open.ts";
import { inFooter } from "../sources/parquet/read.ts";
import { constantColumn } from "../sources/raw.ts";
import type { ReadContext, SourceFile } from "../sources/types.ts";
import { InputError } from "../support/errors.ts";
import { scanParquetFile } from "../support/frames.ts";
import { pl } from "../support/polars.ts";
import { MISSING, inferTypes } from "./infer.ts";

const ANY_TABLE: SourceSpec = { columns: {}, otherColumns: "text", missing: MISSING };

export interface Opening {
  warehouse: string;
  params: ReaderParams;
  warn(message: string): void;
}

export interface Scanned {
  frame: LazyDataFrame;
  /** Its cells as written, where that says more than `frame` does. */
  asRead?: LazyDataFrame;
  /** In a text file, no value is an empty cell and not a null. */
  isText: boolean;
}

export async function scanFiles(path: string, { params, warn }: Opening): Promise<Scanned> {
  if (!existsSync(path)) throw new InputError(`There is no file ${path}. Check the path.`);
  const isFolder = statSync(path).isDirectory();
  const dataDir = isFolder ? path : dirname(path);
  const listing = isFolder ? findSources(dataDir, { all: ANY_TABLE }) : undefined;
  listing?.warnings.forEach(warn);
  const files = listing?.files.all ?? [describeFile(dataDir, basename(path))];

  // Parquet has types of its own, and is left on disk until a query says which columns it needs.
  if (files.every((file) => /\.(parquet|pq)$/i.test(file.path))) {
    return { frame: joined(files.map((file) => withFolders(scanParquet(dataDir, file), file))), isText: false };
  }
  const parts = await readParts(files, { dataDir, params, warn });
  if (parts.length === 0) throw new InputError(`${path} holds no table. Check that it is the right file.`);
  return {
    frame: joined(parts.map(({ frame }) => frame)),
    asRead: joined(parts.map(({ asRead }) => asRead)),
    isText: !files.some((file) => /\.(jsonl?|ndjson)(\.gz)?$/i.test(file.path)),
  };
}

const joined = (frames: LazyDataFrame[]): LazyDataFrame => pl.concat(frames, { how: "diagonalRelaxed" });

function scanParquet(dataDir: string, { path }: SourceFile): LazyDataFrame {
  const scan = scanParquetFile(join(dataDir, path));
  inFooter(path, () => scan.columns);
  return scan;
}

function withFolders(frame: LazyDataFrame, { path }: SourceFile): LazyDataFrame {
  const extra = folderColumns(path).filter(([name]) => !frame.columns.includes(name));
  return extra.length > 0
    ? frame.withColumns(...extra.map(([name, value]) => constantColumn(value).alias(name)))
    : frame;
}

async function readParts(
  files: SourceFile[],
  context: ReadContext,
): Promise<Record<"frame" | "asRead", LazyDataFrame>[]> {
  const types = await inferTypes(files, ANY_TABLE, { ...context, warn: () => {} });
  const parts = [];
  for (const file of files) {
    const { rows, asRead, found } = await openSource(ANY_TABLE, [{ file }], { ...context, types }).read();
    if (found.length === 0) continue;
    const [problem] = rows.getColumn("problem").dropNulls().head(1).toArray();
    if (problem) context.warn(`${file.path}: ${problem}. Such values were read as missing.`);
    // "NA" may be a real answer in a column of text, so only typed columns lose it.
    const texts = asRead.select(...found.map((name, index) => trimmed(pl.nth(index)).alias(name)));
    const frame = pl.DataFrame(found.map((name) => (types.get(name) === "text" ? texts : rows).getColumn(name)));
    parts.push({ frame: withFolders(frame.lazy(), file), asRead: withFolders(asRead.lazy(), file) });
  }
  return parts;
}

function trimmed(column: Expr): Expr {
  const text = column.str.strip();
  return pl
    .when(text.eq(pl.lit("")))
    .then(pl.lit(null))
    .otherwise(text);
}
