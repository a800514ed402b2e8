// Text files and workbooks go through the reader that sources do, and reach DuckDB a batch at a time.
import type { DataFrame, Expr } from "nodejs-polars";
import type { Batch, ColumnType, SourceSpec } from "../../dag/source.ts";
import { folderColumns } from "../../sources/layout/names.ts";
import { openSource } from "../../sources/open.ts";
import type { ReadContext, SourceFile } from "../../sources/types.ts";
import type { Database } from "../../support/duckdb.ts";
import { InputError } from "../../support/errors.ts";
import { pl } from "../../support/polars.ts";
import { writeScratch } from "../sql/frames.ts";
import { MISSING, inferTypes } from "./infer.ts";
import type { Opened } from "./input.ts";
import { type ParquetFile, parquetRows } from "./parquet.ts";

export const ANY_TABLE: SourceSpec = { columns: {}, otherColumns: "text", missing: MISSING };

export const constantsOf = ({ path }: SourceFile): ParquetFile["constants"] => new Map(folderColumns(path));

export async function readThroughReader(
  database: Database,
  label: string,
  files: SourceFile[],
  context: ReadContext,
  keepAsRead = false,
): Promise<Opened> {
  const types = await inferTypes(files, ANY_TABLE, { ...context, warn: () => {} });
  const typed: ParquetFile[] = [];
  const asRead: ParquetFile[] = [];
  for (const file of files) {
    const part = (frame: DataFrame): ParquetFile => ({
      path: writeScratch(database, frame),
      constants: constantsOf(file),
    });
    let problem: unknown;
    for await (const batch of openSource(ANY_TABLE, [{ file }], { ...context, types }).batches()) {
      if (batch.found.length === 0) continue;
      problem ??= batch.rows.getColumn("problem").dropNulls().head(1).toArray()[0];
      typed.push(part(typedFrame(batch, types)));
      if (keepAsRead) asRead.push(part(batch.asRead));
    }
    if (problem) context.warn(`${file.path}: ${problem}. Such values were read as missing.`);
  }
  if (typed.length === 0) throw new InputError(`${label} holds no table. Check that it is the right file.`);
  return {
    ...(await parquetRows(database, typed)),
    asRead: keepAsRead ? await parquetRows(database, asRead) : undefined,
    isText: !files.some((file) => /\.(jsonl?|ndjson|parquet)(\.gz)?$/i.test(file.path)),
  };
}

/** "NA" may be a real answer in a column of text, so only typed columns lose it. */
function typedFrame({ rows, asRead, found }: Batch, types: Map<string, ColumnType>): DataFrame {
  const texts = asRead.select(...found.map((name, index) => trimmed(pl.nth(index)).alias(name)));
  return pl.DataFrame(found.map((name) => (types.get(name) === "text" ? texts : rows).getColumn(name)));
}

function trimmed(column: Expr): Expr {
  const text = column.str.strip();
  return pl
    .when(text.eq(pl.lit("")))
    .then(pl.lit(null))
    .otherwise(text);
}
