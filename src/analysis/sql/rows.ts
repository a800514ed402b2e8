import type { DataFrame } from "nodejs-polars";
import { type Database, withDuckDB } from "../../support/duckdb.ts";
import { stage } from "./frames.ts";
import { type Column, describe } from "./types.ts";

/** A SELECT that has not been run. Its columns are reached by position, and `columns` gives the names to show. */
export interface Rows {
  database: Database;
  sql: string;
  columns: Column[];
}

export function withFrame<Result>(frame: DataFrame, work: (rows: Rows) => Promise<Result>): Promise<Result> {
  return withDuckDB([], async (database) => {
    const sql = `FROM ${stage(database, frame)}`;
    const columns = (await describe(database, sql)).map(({ type }, index) => ({ name: frame.columns[index], type }));
    return work({ database, sql, columns });
  });
}

/** One expression for each column, made from a reference to it. */
export const eachColumn = ({ columns }: Rows, express: (value: string, column: Column) => string): string[] =>
  columns.map((column, index) => express(`#${index + 1}`, column));

export async function countRows({ database, sql }: Rows): Promise<number> {
  return Number((await database.rows<{ n: bigint }>(`SELECT count(*) AS n FROM (${sql})`))[0].n);
}

/** The values of a text expression, a few thousand at a time, and no faster than they are taken. */
export async function* streamTexts({ database, sql }: Rows, expression: string): AsyncGenerator<string[]> {
  const texts = `SELECT ${expression} AS text FROM (${sql})`;
  const result = await database.connection.stream(texts);
  for await (const chunk of result) yield chunk.getColumnValues(0) as string[];
  const { ResultReturnType } = await import("@duckdb/node-api");
  if (result.returnType !== ResultReturnType.INVALID) return;
  // The binding ends a stream that fails as it does one that is finished. Running it again gives the error.
  await database.rows(`SELECT max(text) FROM (${texts})`);
  throw new Error("The result stopped part of the way through. Run the command again.");
}
