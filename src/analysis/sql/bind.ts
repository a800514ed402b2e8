// Turns a parse tree into rows, once its tables exist.
import type { Database } from "../../support/duckdb.ts";
import { messageOf } from "../../support/errors.ts";
import { defineFunctions } from "./functions.ts";
import { mend } from "./mends.ts";
import { nameInnerRepeats, nameRepeats } from "./repeats.ts";
import type { Rows } from "./rows.ts";
import { type Node, type Statement, call, cast, constant, nodesOf, parse, replace, typeIdOf, unparse } from "./tree.ts";
import { type Column, describe, isDecimal, isNumericType, selecting } from "./types.ts";

export async function bind(database: Database, parsed: Statement): Promise<Rows> {
  await defineFunctions(database, parsed);
  await nameInnerRepeats(database, parsed);
  const statement = await mended(database, await unparse(database, parsed));
  const sql = await unparse(database, statement);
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

/** Only the binder knows an argument's type, so it is asked, and each thing that it refuses is mended in turn. */
async function mended(database: Database, sql: string): Promise<Statement> {
  const statement = await parse(database, sql);
  await database.connection.run("SET errors_as_json = true");
  const refusal = await database.connection.prepare(sql).then((prepared) => prepared.destroySync(), messageOf);
  await database.connection.run("SET errors_as_json = false");
  if (!refusal) await countFrom1970(database, statement, sql);
  const isMended = refusal && mend(statement, JSON.parse(/\{.*\}/s.exec(refusal)?.[0] ?? "{}"));
  return isMended ? mended(database, await unparse(database, statement)) : statement;
}

const AS_NUMBER = new Map<string, (value: Node) => Node>([
  ["DATE", (date) => call("-", date, cast(constant("1970-01-01"), "DATE"))],
  ["TIMESTAMP", (time) => call("epoch_us", time)],
]);

/** DuckDB refuses to make a number of a date only as it runs, but its plan shows where it will. */
async function countFrom1970({ rows }: Database, statement: Statement, sql: string): Promise<void> {
  const casts = nodesOf(statement).filter((node) => node.class === "CAST" && isNumericType(typeIdOf(node.cast_type)));
  if (casts.length === 0) return;
  const [{ plan }] = await rows<{ plan: string }>("SELECT json_serialize_plan($1::VARCHAR) AS plan", [sql]);
  const planned = nodesOf(JSON.parse(plan.replace(/:(-?Infinity|NaN)/g, ":null"))).filter(
    (node) => node.expression_class === "BOUND_CAST",
  );
  const typeAt = new Map(planned.map((node) => [node.query_location, typeIdOf((node.child as Node).return_type)]));
  for (const node of casts) {
    const asNumber = AS_NUMBER.get(typeAt.get(node.query_location) ?? "");
    if (asNumber) replace(node.child as Node, asNumber);
  }
}

async function typesIfFloating(database: Database, statement: Statement): Promise<Column[]> {
  const copy = structuredClone(statement);
  for (const node of nodesOf(copy)) {
    const isPlain = node.class === "CONSTANT" ? node.value.type.id === "DECIMAL" : node.function_name === "round";
    if (isPlain) replace(node, (exact) => cast(exact, "DOUBLE"));
  }
  return describe(database, `(${await unparse(database, copy)})`);
}
