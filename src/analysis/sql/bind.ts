// Turns a parse tree into rows, once its tables exist.
import { type Database, quoteName } from "../../support/duckdb.ts";
import { messageOf } from "../../support/errors.ts";
import { mendTypes } from "./meanings.ts";
import type { Rows } from "./rows.ts";
import { type Node, type Statement, cast, nodesOf, parse, replace, unparse } from "./tree.ts";
import { type Column, describe, isDecimal, selecting } from "./types.ts";

export async function bind(database: Database, parsed: Statement): Promise<Rows> {
  const { statement, sql } = await withTypesMended(database, await unparse(database, parsed));
  const columns = await nameRepeats(database, statement, await describe(database, `(${sql})`));
  if (!columns.some(({ type }) => isDecimal(type))) return { database, sql, columns };

  // `1.5 * x` is worked out exactly, but is a plain number, as is `round(x)`. Only a decimal column, or a cast, gives a decimal.
  const floating = await typesIfFloating(database, statement).catch(() => []);
  const plain = columns.filter(({ type }, index) => isDecimal(type) && floating[index]?.type === "DOUBLE");
  const list = selecting(columns, (value, column) => (plain.includes(column) ? `${value}::VARCHAR::DOUBLE` : value));
  return {
    database,
    sql: `SELECT ${list} FROM (${sql})`,
    columns: columns.map((column) => (plain.includes(column) ? { ...column, type: "DOUBLE" } : column)),
  };
}

/** Only the binder knows an argument's type, so it is asked, and each call that it refuses is mended in turn. */
async function withTypesMended(database: Database, sql: string): Promise<{ statement: Statement; sql: string }> {
  const statement = await parse(database, sql);
  await database.connection.run("SET errors_as_json = true");
  const refusal = await database.connection.prepare(sql).then((prepared) => prepared.destroySync(), messageOf);
  await database.connection.run("SET errors_as_json = false");
  const { call = "", position } = JSON.parse(/\{.*\}/s.exec(refusal ?? "")?.[0] ?? "{}");
  const types: string[] | undefined = /\((.*)\)/.exec(call)?.[1].split(", ");
  const refused = nodesOf(statement).findLast((node) => node.function_name && node.query_location === Number(position));
  if (!types || !refused || !mendTypes(refused, types)) return { statement, sql };
  return withTypesMended(database, await unparse(database, statement));
}

async function typesIfFloating(database: Database, statement: Statement): Promise<Column[]> {
  const copy = structuredClone(statement);
  for (const node of nodesOf(copy)) {
    const isPlain = node.class === "CONSTANT" ? node.value.type.id === "DECIMAL" : node.function_name === "round";
    if (isPlain) replace(node, (exact) => cast(exact, "DOUBLE"));
  }
  return describe(database, `(${await unparse(database, copy)})`);
}

/** Where a join's tables share a column, the later one is `column:table`. */
async function nameRepeats(database: Database, statement: Statement, columns: Column[]): Promise<Column[]> {
  const names = columns.map(({ name }) => name);
  if (new Set(names).size === names.length) return columns;
  const owners = await columnsByTable(database, statement);
  const taken = new Set<string>();
  return columns.map((column, index) => {
    const later = names.slice(index + 1).filter((name) => name === column.name).length;
    const owner = owners.filter(([, own]) => own.includes(column.name)).at(-1 - later)?.[0];
    let name = taken.has(column.name) && owner ? `${column.name}:${owner}` : column.name;
    for (let copy = 1; taken.has(name) || (name !== column.name && names.includes(name)); copy++)
      name = `${column.name}:${copy}`;
    taken.add(name);
    return { ...column, name };
  });
}

async function columnsByTable(database: Database, statement: Statement): Promise<[string, string[]][]> {
  const tablesIn = (from?: Node): string[] =>
    from?.type === "JOIN" ? [from.left, from.right].flatMap(tablesIn) : [from?.alias || from?.table_name || ""];
  const { from_table, cte_map } = statement.node;
  const tables = tablesIn(from_table).filter(Boolean);
  const owners: [string, string[]][] = [];
  for (const table of tables.length > 1 ? tables : []) {
    const star = await parse(database, `SELECT ${quoteName(table)}.*`);
    const sql = await unparse(database, { ...star, node: { ...star.node, from_table, cte_map } });
    owners.push([table, (await describe(database, sql)).map(({ name }) => name)]);
  }
  return owners;
}
