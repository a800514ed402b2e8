// DuckDB's parse tree of a statement.
import { type Database, quoteName } from "../../support/duckdb.ts";

/** A fault in the SQL itself. Its caller knows whether that is a wrong command line or a wrong pipeline. */
export class SqlError extends Error {}

export class ParseError extends SqlError {
  /** In characters. */
  position = Number.NaN;
}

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
  const position = Number(parsed.position);
  const line = [...sql].slice(0, position).filter((character) => character === "\n").length + 1;
  const message = `The SQL has a mistake${line > 1 ? ` on line ${line}` : ""}: ${parsed.error_message}.`;
  throw Object.assign(new ParseError(message), { position });
}

export async function unparse({ rows }: Database, statement: Statement): Promise<string> {
  // DuckDB would write the table of `"a b".*` without its quotes.
  const quoted = (field: string, value: string): string =>
    field === "relation_name" && value ? quoteName(value) : value;
  const json = JSON.stringify({ statements: [statement] }, quoted).replace(CARRIED, "$1");
  return (await rows<{ sql: string }>("SELECT json_deserialize_sql($1::JSON) AS sql", [json]))[0].sql;
}

/** Every node of a tree, each after those inside it. */
export function nodesOf(tree: unknown, found: Node[] = []): Node[] {
  if (typeof tree !== "object" || tree === null) return found;
  for (const part of Object.values(tree)) nodesOf(part, found);
  if ("type" in tree && typeof tree.type === "string") found.push(tree as Node);
  return found;
}

/** The text of a string constant. */
export const textOf = (node?: Node): string | undefined =>
  node?.class === "CONSTANT" && typeof node.value.value === "string" ? node.value.value : undefined;

/** Such as DATE, from a node's `cast_type` or `return_type`. */
export const typeIdOf = (type: unknown): string => (type as { id?: string } | undefined)?.id ?? "";

const AGGREGATE = /^(count(_star)?|sum|avg|min|max|median|first|last|corr|array_agg|(std|var|covar|quantile)\w*)$/;

export const isAggregate = (node: Node): boolean => AGGREGATE.test(node.function_name);

export const expression = (kind: string, type: string, fields: object): Node =>
  ({ class: kind, type, alias: "", ...fields }) as Node;

export const constant = (text: string): Node =>
  expression("CONSTANT", "VALUE_CONSTANT", { value: { type: { id: "VARCHAR" }, is_null: false, value: text } });

export const cast = (child: Node, type: string): Node =>
  expression("CAST", "OPERATOR_CAST", { child, cast_type: { id: type } });

/** `*`, or `COLUMNS(pattern)`. */
export const star = (pattern?: Node): Node =>
  expression("STAR", "STAR", { columns: Boolean(pattern), expr: pattern, exclude_list: [], replace_list: [] });

export const call = (name: string, ...children: Node[]): Node =>
  expression("FUNCTION", "FUNCTION", { function_name: name, children, is_operator: /^\W/.test(name) });

/** Puts another node in this one's place, under the same alias. `make` is given a copy, which it may use. */
export function replace(node: Node, make: (old: Node) => Node): true {
  const made = { ...make({ ...node, alias: "" }), alias: node.alias };
  for (const field of Object.keys(node)) delete node[field];
  Object.assign(node, made);
  return true;
}

/** A bracketed SELECT, which with a class is an expression and without one a table. */
export const subquery = (fields: object): Node =>
  ({
    type: "SUBQUERY",
    subquery: {
      node: {
        type: "SELECT_NODE",
        from_table: { type: "EMPTY" },
        cte_map: { map: [] },
        aggregate_handling: "STANDARD_HANDLING",
        ...fields,
      },
    },
  }) as unknown as Node;
