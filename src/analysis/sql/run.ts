import { type Database, quoteName, withDuckDB } from "../../support/duckdb.ts";
import { UsageError } from "../../support/errors.ts";
import { type Input, type Opened, withInputs } from "../inputs/input.ts";
import { bind } from "./bind.ts";
import { type Known, explainFailure } from "./failures.ts";
import { keepMeanings } from "./meanings.ts";
import { nameColumns } from "./names.ts";
import { type Querying, resolveReferences } from "./references.ts";
import { parseLeniently } from "./respell.ts";
import type { Rows } from "./rows.ts";
import { nodesOf } from "./tree.ts";
import { describe } from "./types.ts";

/** Gives `use` the rows of one SELECT, in a database that can reach only the tables and files that it names. */
export async function runSql(sql: string, querying: Querying, use: (rows: Rows) => Promise<void>): Promise<void> {
  const known: Known = { tables: [], columns: [] };
  const explain = (error: unknown): never => {
    const explained = explainFailure(error, known);
    throw explained ? new UsageError(explained) : error;
  };
  // What a database may reach is fixed when it opens, so the statement is parsed in another.
  const { statement, text } = await withDuckDB([], (database) => parseLeniently(database, sql)).catch(explain);
  const { inputs, tables } = await resolveReferences(statement, querying).catch(explain);
  nameColumns(statement);
  keepMeanings(statement, text);

  await withInputs([...new Set(inputs.values())], async (database) => {
    const { columns, inDuckDB } = await offer(database, inputs);
    Object.assign(known, { tables, columns });
    const asWritten = new Map([...inDuckDB].map(([own, given]) => [given, own]));
    for (const node of nodesOf(statement))
      if (node.class === "COLUMN_REF") node.column_names = node.column_names.map((name) => inDuckDB.get(name) ?? name);
    const rows = await bind(database, statement).catch(explain);
    for (const column of rows.columns) column.name = asWritten.get(column.name) ?? column.name;
    await use(rows).catch(explain);
  });
}

/** Makes each input a view. `inDuckDB` has the columns that it renames, because they differ from another only in case. */
async function offer(
  database: Database,
  inputs: Map<string, Input>,
): Promise<{ columns: string[]; inDuckDB: Map<string, string> }> {
  const opened = new Map<Input, Opened>();
  const inDuckDB = new Map<string, string>();
  for (const [name, input] of inputs) {
    const rows = opened.get(input) ?? (await input.open(database));
    opened.set(input, rows);
    await database.connection.run(`CREATE VIEW ${quoteName(name)} AS ${rows.sql}`);
    if (new Set(rows.columns.map((column) => column.name.toLowerCase())).size === rows.columns.length) continue;
    for (const [index, given] of (await describe(database, quoteName(name))).entries())
      if (given.name !== rows.columns[index].name) inDuckDB.set(rows.columns[index].name, given.name);
  }
  const columns = [...opened.values()].flatMap((rows) => rows.columns.map((column) => column.name));
  return { columns: [...new Set(columns)], inDuckDB };
}
