// Turns a parse tree into rows, once its tables exist.
import type { Database } from "../../support/duckdb.ts";
import { messageOf } from "../../support/errors.ts";
import { mendTypes } from "./meanings.ts";
import { nameInnerRepeats, nameRepeats } from "./repeats.ts";
import type { Rows } from "./rows.ts";
import { type Statement, cast, nodesOf, parse, replace, unparse } from "./tree.ts";
import { type Column, describe, isDecimal, selecting } from "./types.ts";

export async function bind(database: Database, parsed: Statement): Promise<Rows> {
  await nameInnerRepeats(database, parsed);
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
