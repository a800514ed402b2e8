// Frames pass between Polars and DuckDB as Parquet, in the database's private folder.
import { join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import { type Database, quoteText } from "../../support/duckdb.ts";
import { randomId } from "../../support/files.ts";
import { scanParquetFile } from "../../support/frames.ts";

export const scratchFile = ({ scratch }: Database): string => join(scratch, `${randomId()}.parquet`);

/** Exactly the files that these literals name: their folders add no columns. */
export const readParquet = (files: string[], ...options: string[]): string =>
  `read_parquet(${[`[${files.join()}]`, "hive_partitioning = false", ...options].join()})`;

export function writeScratch(database: Database, frame: DataFrame): string {
  const path = scratchFile(database);
  frame.writeParquet(path, { compression: "snappy" });
  return path;
}

/** A frame as something to select from. */
export const stage = (database: Database, frame: DataFrame): string =>
  readParquet([database.file(writeScratch(database, frame))]);

export async function collectFrame(database: Database, sql: string): Promise<DataFrame> {
  const path = scratchFile(database);
  await database.connection.run(`COPY (${sql}) TO ${quoteText(path)}`);
  return scanParquetFile(path).collectSync();
}
