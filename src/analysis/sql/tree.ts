// DuckDB's parse tree of a statement. Nothing here or elsewhere looks for patterns in the SQL's text.
import type { Database } from "../../support/duckdb.ts";

/** A fault in the SQL itself. Its caller knows whether that is a wrong command line or a wrong pipeline. */
export class SqlError extends Error {}

/** An expression, a table or a query. DuckDB does not declare these, so only the fields in use are named. */
export interface Node {
  type: string;
  /** Only expressions have one. */
  class?: string;
  alias: string;
  function_name: string;
  column_names: string[];
  children: Node[];
  value: { type: { id: string }; value: unknown };
  select_list: Node[];
  from_table: Node;
  left: Node;
  right: Node;
  table_name: string;
  schema_name: string;
  [field: string]: unknown;
}

export interface Statement {
  node: Node;
  named_param_map: { key: string }[];
}

interface Parsed {
  statements?: Statement[];
  error_type?: string;
  error_message: string;
  position?: string;
}

// A number that JavaScript would not write back as it was, such as a long integer or 1.0, is carried as text.
const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|(-?(?:\d{16,}|\d+[.e][\de+-]*|Infinity))/gi;
const CARRIED = /\{"carried":"([^"]*)"\}/g;

/** The one SELECT that some SQL must be. */
export async function parse({ rows }: Database, sql: string): Promise<Statement> {
  const [{ json }] = await rows<{ json: string }>("SELECT json_serialize_sql($1::VARCHAR) AS json", [sql]);
  const parsed: Parsed = JSON.parse(
    json.replace(JSON_TOKEN, (token, number) => (number ? `{"carried":"${number}"}` : token)),
  );
  if (parsed.statements?.length === 1) return parsed.statements[0];
  if (parsed.error_type !== "parser") {
    throw new SqlError("Only one SELECT statement can be run, and it can change nothing. A PIVOT needs its IN (…).");
  }
  const line = [...sql].slice(0, Number(parsed.position)).filter((character) => character === "\n").length + 1;
  throw new SqlError(`The SQL has a mistake${line > 1 ? ` on line ${line}` : ""}: ${parsed.error_message}.`);
}

export async function unparse({ rows }: Database, statement: Statement): Promise<string> {
  const json = JSON.stringify({ statements: [statement] }).replace(CARRIED, "$1");
  return (await rows<{ sql: string }>("SELECT json_deserialize_sql($1::JSON) AS sql", [json]))[0].sql;
}

/** Every node of a tree, each after those inside it. */
export function nodesOf(tree: unknown, found: Node[] = []): Node[] {
  if (typeof tree !== "object" || tree === null) return found;
  for (const part of Object.values(tree)) nodesOf(part, found);
  if ("type" in tree && typeof tree.type === "string") found.push(tree as Node);
  return found;
}
