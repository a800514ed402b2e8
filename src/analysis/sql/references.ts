// Which tables and files a statement names. These are all that it will be able to reach.
import { basename } from "node:path";
import { publishedTables } from "../../warehouse/read.ts";
import { fileInput, patternInput, refuseAddress } from "../inputs/files.ts";
import type { Input, Opening } from "../inputs/input.ts";
import { publishedInput } from "../inputs/published.ts";
import { type Node, SqlError, nodesOf, replace, textOf } from "./tree.ts";

export interface Querying extends Opening {
  /** Files to offer, by table name. */
  files: Record<string, string>;
  resolvePath(path: string): string;
}

export interface References {
  /** By the name that the statement now has for each. */
  inputs: Map<string, Input>;
  /** Every table that it could have named. */
  tables: string[];
}

const READERS = /^(read_(csv|json|ndjson)(_auto)?|read_(parquet|xlsx)|(parquet|delta)_scan)$/;
const EXTENSIONS = /^(csv|tsv|jsonl?|parquet|xlsx)$/i;

/** Finds a statement's inputs, and puts a table's name in the place of each path. */
export async function resolveReferences(tree: unknown, querying: Querying): Promise<References> {
  // Each manifest is read once, so a run that publishes meanwhile changes nothing here.
  const offered = new Map<string, () => Input | Promise<Input>>();
  for (const table of publishedTables(querying.warehouse)) offered.set(table.name, () => publishedInput(table));
  for (const [name, path] of Object.entries(querying.files)) offered.set(name, () => fileInput(path, querying));
  const tables = [...offered.keys()];

  const nodes = nodesOf(tree);
  const own = nodes.flatMap((node) => (node.cte_map as { map: { key: string }[] })?.map.map(({ key }) => key) ?? []);
  const qualifiers = nodes.flatMap((node) => (node.column_names?.slice(0, -1) ?? node.relation_name ?? []) as string[]);
  const found = new Map<string, Input>();
  const inputs = new Map<string, Input>();
  let count = Object.keys(querying.files).length;
  for (const node of nodes) {
    const path = pathIn(node);
    if (path === undefined || own.includes(path) || offered.has(path)) continue;
    refuseAddress(path);
    if (!found.has(path)) found.set(path, await patternInput(querying.resolvePath(path), querying));
    const [name, stem] = [`file_${++count}`, basename(path).replace(/\..*/, "")];
    inputs.set(name, found.get(path)!);
    replace(
      node,
      ({ sample, column_name_alias }) =>
        ({ type: "BASE_TABLE", table_name: name, sample, column_name_alias }) as unknown as Node,
    );
    if (!node.alias && qualifiers.includes(stem) && !nodes.some((other) => (other.alias || other.table_name) === stem))
      node.alias = stem;
  }

  const named = nodes.flatMap((node) => (node.type === "BASE_TABLE" ? node.table_name.toLowerCase() : []));
  const listsAll = nodes.some((node) => node.type === "SHOW_REF" && !node.query);
  // A file that is offered under a table's name comes later, and takes its place.
  const latest = new Map([...offered].map(([name, find]) => [name.toLowerCase(), find]));
  for (const [name, find] of latest)
    if ((listsAll || named.includes(name)) && !inputs.has(name)) inputs.set(name, await find());
  return { inputs, tables };
}

function pathIn(node: Node): string | undefined {
  // Without its quotes, scores.csv looks like a schema and a table.
  if (node.schema_name && EXTENSIONS.test(node.table_name)) return `${node.schema_name}.${node.table_name}`;
  if (node.type === "BASE_TABLE") return /[./]/.test(node.table_name) ? node.table_name : undefined;
  const reader = node.type === "TABLE_FUNCTION" ? (node.function as Node) : undefined;
  if (!reader || !READERS.test(reader.function_name)) return undefined;
  const path = textOf(reader.children[0]);
  if (path !== undefined && reader.children.length === 1) return path;
  throw new SqlError(
    `${reader.function_name} takes one path in quotes, and nothing else. To settle how it is read, use --param.`,
  );
}
