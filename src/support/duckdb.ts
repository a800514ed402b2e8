// The one place that loads DuckDB.
import { lstatSync, mkdtempSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { DuckDBConnection, DuckDBValue } from "@duckdb/node-api";
import { hasCode } from "./errors.ts";
import { listFolder, randomId, remove } from "./files.ts";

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
 * and nothing else. It cannot load an extension or change a setting, and its time zone is UTC on every machine.
 */
export async function withDuckDB<Result>(
  files: readonly string[],
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const { DuckDBInstance } = await import("@duckdb/node-api");
  const instance = await DuckDBInstance.create(":memory:", NO_EXTENSIONS);
  const connection = await instance.connect();
  const scratch = makeScratch();
  const clear = (): void => remove(scratch);
  process.once("exit", clear);
  try {
    await connection.run(`
      SET temp_directory = ${quoteText(join(scratch, "spill"))};
      SET allowed_directories = [${quoteText(scratch)}];
      SET allowed_paths = [${files.map((file) => quoteText(resolve(file))).join()}];
      SET GLOBAL TimeZone = 'UTC';
      SET GLOBAL Calendar = 'gregorian';
      SET enable_external_file_cache = false;
      SET enable_external_access = false;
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
    process.off("exit", clear);
    clear();
  }
}

function withoutPattern(path: string, scratch: string): string {
  if (!/[*?[\\]/.test(path)) return path;
  const link = join(scratch, randomId());
  symlinkSync(path, link);
  return link;
}

/** It may hold rows about pupils, so any that a killed process left behind is removed first. */
function makeScratch(): string {
  for (const entry of listFolder(tmpdir())) {
    const pid = /^rollcall-sql-(\d+)-/.exec(entry)?.[1];
    const path = join(tmpdir(), entry);
    if (pid && isGone(Number(pid)) && lstatSync(path, { throwIfNoEntry: false })?.uid === process.getuid?.())
      remove(path);
  }
  return mkdtempSync(join(tmpdir(), `rollcall-sql-${process.pid}-`));
}

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return hasCode(error, "ESRCH");
  }
}
