// The one place that loads DuckDB.
import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import type { DuckDBConnection, DuckDBValue } from "@duckdb/node-api";
import { dropScratch, makeScratch } from "./duckdb-scratch.ts";
import { randomId } from "./files.ts";

export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export interface Database {
  connection: DuckDBConnection;
  /** A private folder that SQL may read and write, and where DuckDB spills. It goes when the work ends. */
  scratch: string;
  /** A literal that names exactly this file. DuckDB would take `a[1].parquet` for a pattern, and read `a1.parquet`. */
  file(path: string): string;
  /** A small result as plain values. Integers of 64 bits and over are bigints. */
  rows<Row>(sql: string, values?: DuckDBValue[]): Promise<Row[]>;
}

const NO_EXTENSIONS = {
  autoinstall_known_extensions: "false",
  autoload_known_extensions: "false",
  allow_community_extensions: "false",
  allow_persistent_secrets: "false",
};

/**
 * Does some work in an empty, in-memory database that can open `files` (which need not exist yet) and its scratch folder,
 * and nothing else. It cannot load an extension or change a setting (but for the form of its errors), and its time zone is UTC on every machine.
 */
export async function withDuckDB<Result>(
  files: readonly string[],
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const instance = await DuckDBInstance.create(":memory:", NO_EXTENSIONS);
  const connection = await instance.connect();
  const scratch = makeScratch();
  try {
    await connection.run(`
      SET temp_directory = ${quoteText(join(scratch, "spill"))};
      SET allowed_directories = [${quoteText(scratch)}];
      SET allowed_paths = [${files.map((file) => quoteText(resolve(file))).join()}];
      SET GLOBAL TimeZone = 'UTC';
      SET GLOBAL Calendar = 'gregorian';
      SET enable_external_file_cache = false;
      SET enable_external_access = false;
      SET allowed_configs = ['errors_as_json'];
      SET lock_configuration = true`);
    return await work({
      connection,
      scratch,
      file: (path) => quoteText(withoutPattern(resolve(path), scratch)),
      rows: async <Row>(sql: string, values?: DuckDBValue[]) =>
        (await connection.runAndReadAll(sql, values)).getRowObjectsJS() as Row[],
    });
  } finally {
    connection.closeSync();
    instance.closeSync();
    dropScratch(scratch);
  }
}

function withoutPattern(path: string, scratch: string): string {
  if (!/[*?[\\]/.test(path)) return path;
  const link = join(scratch, randomId());
  symlinkSync(path, link);
  return link;
}
