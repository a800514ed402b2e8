import { type Database, quoteName, quoteText } from "../../support/duckdb.ts";
import { messageOf } from "../../support/errors.ts";
import { scanParquetFile } from "../../support/frames.ts";
import { readParquet, writeScratch } from "../sql/frames.ts";
import type { Rows } from "../sql/rows.ts";
import { type Column, describe } from "../sql/types.ts";

const FILE = "rollcall:file";

/** Parquet files read as one, with their columns matched by name. */
export interface Scan {
  /** What to select from. */
  from: string;
  /** As DuckDB names them. */
  columns: Column[];
  /** An expression for the position of a row's file in the list, from 1. */
  position: string;
  /** A text expression that has one value in each file. */
  perFile(values: (string | null | undefined)[]): string;
}

export async function scanParquet(database: Database, paths: string[], ...options: string[]): Promise<Scan> {
  const files = paths.map(database.file);
  const from = readParquet(files, `union_by_name = ${files.length > 1}`, `filename = '${FILE}'`, ...options);
  const position = `list_position([${files.join()}], "${FILE}")`;
  const literal = (value: string | null | undefined): string => (value == null ? "NULL::VARCHAR" : quoteText(value));
  return {
    from,
    columns: (await describe(database, `FROM ${from}`)).filter(({ name }) => name !== FILE),
    position,
    perFile: (values) => `[${values.map(literal).join()}][${position}]`,
  };
}

/** DuckDB reads neither the LZ4 that older Spark and Hive wrote nor a map without values, so Polars copies such files. */
export async function readable(database: Database, paths: string[]): Promise<string[]> {
  const metadata = `parquet_metadata([${paths.map(database.file).join()}])`;
  const needsCopying = await database.rows(`SELECT 1 FROM ${metadata} WHERE compression = 'LZ4' LIMIT 1`).then(
    ({ length }) => length > 0,
    (error) => messageOf(error).includes("MAP_KEY_VALUE requires two children"),
  );
  return needsCopying ? paths.map((path) => writeScratch(database, scanParquetFile(path).collectSync())) : paths;
}

export interface ParquetFile {
  path: string;
  /** Columns that its folders name. */
  constants: Map<string, string | null>;
}

export async function parquetRows(database: Database, files: ParquetFile[]): Promise<Rows> {
  const paths = await readable(
    database,
    files.map(({ path }) => path),
  );
  const scan = await scanParquet(database, paths);
  const list = new Map(scan.columns.map(({ name }) => [name.toLowerCase(), { name, value: quoteName(name) }]));
  for (const name of new Set(files.flatMap(({ constants }) => [...constants.keys()]))) {
    const constant = scan.perFile(files.map(({ constants }) => constants.get(name)));
    const stored = list.get(name.toLowerCase());
    if (stored) stored.value = `coalesce(${stored.value}, TRY(cast_to_type(${constant}, ${stored.value})))`;
    else list.set(name.toLowerCase(), { name, value: constant });
  }
  const picks = [...list.values()].map(({ name, value }) => `${value} AS ${quoteName(name)}`);
  const sql = `SELECT ${picks.join()} FROM ${scan.from}`;
  return { database, sql, columns: await withOwnNames(database, paths, await describe(database, sql)) };
}

/** Names ignore case in DuckDB, so beside `x` it calls a column `X` by the name `X_1`. */
async function withOwnNames({ file, rows }: Database, paths: string[], columns: Column[]): Promise<Column[]> {
  const lowered = new Set(columns.map(({ name }) => name.toLowerCase()));
  const stemOf = (name: string): string => name.replace(/_\d+$/, "");
  const isSuspect = (name: string): boolean => stemOf(name) !== name && lowered.has(stemOf(name).toLowerCase());
  if (!columns.some(({ name }) => isSuspect(name))) return columns;
  const schema = await rows<Column>(`SELECT DISTINCT name FROM parquet_schema([${paths.map(file).join()}])`);
  const stored = new Set(schema.map(({ name }) => name));
  return columns.map(({ name, type }) => ({ name: isSuspect(name) && !stored.has(name) ? stemOf(name) : name, type }));
}
