// A pipeline's task that is written in SQL.
import type { DuckDBType, DuckDBValue } from "@duckdb/node-api";
import type { DataFrame } from "nodejs-polars";
import { type Database, quoteName, withDuckDB } from "../../support/duckdb.ts";
import { InputError } from "../../support/errors.ts";
import { explainFailure } from "./failures.ts";
import { collectFrame, stage } from "./frames.ts";
import { type Node, SqlError, nodesOf, parse } from "./tree.ts";
import { type Column, asKind, describe, isDecimal, isTimestamp, selecting } from "./types.ts";

const CLOCK = /^(now|today|(get_)?current_(date|time|timestamp)|(current_)?localtime(stamp)?|transaction_timestamp)$/i;
const RESULT = "rollcall_result";

/**
 * Runs one SELECT over frames, which are its tables. `param` is asked for each `$name` that it uses. The result's columns
 * have the five types that a table can have.
 */
export function sqlOverFrames(
  sql: string,
  frames: Record<string, DataFrame>,
  param: (name: string) => unknown,
): Promise<DataFrame> {
  return withDuckDB([], async (database) => {
    try {
      const statement = await parse(database, sql);
      nodesOf(statement).forEach(refuseClock);
      const { values, types } = await bindings(statement.named_param_map.map(({ key }) => [key, param(key)]));
      for (const [name, frame] of Object.entries(frames)) await offer(database, name, frame);
      await database.connection.run(`CREATE TEMP TABLE ${RESULT} AS ${sql}`, values, types);
      return await collectResult(database);
    } catch (error) {
      const columns = [...new Set(Object.values(frames).flatMap((frame) => frame.columns))];
      const explained = explainFailure(error, { tables: Object.keys(frames), columns });
      throw explained ? new InputError(withoutValues(explained)) : error;
    }
  });
}

/** The message goes into the run's record, and a value that DuckDB quotes may be a pupil's name. */
const withoutValues = (message: string): string =>
  message.replace(/(convert string|parse string|field format:|field value out of range:) (["']).*\2/s, "$1 (a value)");

function refuseClock(node: Node): void {
  const name = node.class === "COLUMN_REF" ? node.column_names.join(".") : node.function_name;
  const isColumn = node.class === "COLUMN_REF" && /^(now|today)$/i.test(name);
  if (name && CLOCK.test(name) && !isColumn)
    throw new SqlError(`A task's result is cached, so ${name} would go stale. Use $today::DATE.`);
}

async function bindings(
  params: [name: string, value: unknown][],
): Promise<{ values: Record<string, DuckDBValue>; types: Record<string, DuckDBType> }> {
  const { BIGINT, DOUBLE, LIST, SQLNULL, listValue } = await import("@duckdb/node-api");
  const values: Record<string, DuckDBValue> = {};
  const types: Record<string, DuckDBType> = {};
  for (const [name, value] of params) {
    const items = [value].flat().map((item) => scalarOf(name, item));
    const present = items.filter((item) => item !== null);
    // Left alone, the binding judges a list by its first item, and takes any whole number for a 32-bit one.
    const isSmall = (item: unknown): boolean => Number.isInteger(item) && Math.abs(item as number) < 2 ** 31;
    const isWide = present.every((item) => typeof item === "number") && !present.every(isSmall);
    const type =
      present.length === 0 ? SQLNULL : !isWide ? undefined : present.every(Number.isSafeInteger) ? BIGINT : DOUBLE;
    const typed = items.map((item) => (type === BIGINT && item !== null ? BigInt(item) : item));
    values[name] = Array.isArray(value) ? listValue(typed) : typed[0];
    if (type) types[name] = Array.isArray(value) ? LIST(type) : type;
  }
  return { values, types };
}

function scalarOf(name: string, value: unknown): string | number | boolean | null {
  if (value instanceof Date) return value.toISOString().replace("T00:00:00.000Z", "");
  if (value === undefined || value === null || typeof value !== "object") return (value as string) ?? null;
  throw new SqlError(`$${name} must be text, a number, a flag or a list of them.`);
}

/** `facts.weekly` can be written as it is, or in double quotes. */
async function offer(database: Database, name: string, frame: DataFrame): Promise<void> {
  if (frame.width === 0) return;
  await database.connection.run(`CREATE VIEW ${quoteName(name)} AS FROM ${stage(database, frame)}`);
  const [schema, table] = /^([^.]+)\.(.+)$/.exec(name)?.slice(1).map(quoteName) ?? [];
  if (!schema) return;
  await database.connection.run(
    `CREATE SCHEMA IF NOT EXISTS ${schema}; CREATE VIEW ${schema}.${table} AS FROM main.${quoteName(name)}`,
  );
}

async function collectResult(database: Database): Promise<DataFrame> {
  const columns = await describe(database, RESULT);
  // `date_trunc` and intervals give timestamps. One with a time of day becomes text, so that no cast drops the time.
  const dates: Column[] = [];
  for (const column of columns.filter(({ type }) => isTimestamp(type))) {
    const name = quoteName(column.name);
    const timed = await database.rows(`SELECT 1 FROM ${RESULT} WHERE ${name} <> ${name}::DATE LIMIT 1`);
    if (timed.length === 0) dates.push(column);
  }
  const list = selecting(columns, (value, column) => {
    if (dates.includes(column)) return `${value}::DATE`;
    return isDecimal(column.type) && column.type.endsWith(",0)") ? `${value}::BIGINT` : asKind(value, column.type);
  });
  return collectFrame(database, `SELECT ${list} FROM ${RESULT}`);
}
