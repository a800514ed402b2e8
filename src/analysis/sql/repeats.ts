// Where a join's tables share a column, the later one is `column:table`.
import { type Database, quoteName } from "../../support/duckdb.ts";
import { type Node, type Statement, nodesOf, parse, unparse } from "./tree.ts";
import { type Column, describe } from "./types.ts";

export async function nameRepeats(database: Database, statement: Statement, columns: Column[]): Promise<Column[]> {
  const names = columns.map(({ name }) => name);
  if (new Set(names).size === names.length) return columns;
  const owners = await columnsByTable(database, statement, statement.node.from_table);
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

/** The same for the `*` of a subquery or a WITH, whose repeats DuckDB would call `column_1`. */
export async function nameInnerRepeats(database: Database, statement: Statement): Promise<void> {
  for (const select of nodesOf(statement)) {
    const star = select.select_list?.find((item) => item.class === "STAR" && !item.relation_name && !item.columns);
    if (!star || select === statement.node || select.from_table.type !== "JOIN") continue;
    const joins = nodesOf(select.from_table).filter(({ type }) => type === "JOIN");
    const isAltered = ["exclude", "qualified_exclude", "replace", "rename"].some(
      (how) => (star[`${how}_list`] as []).length > 0,
    );
    if (isAltered || joins.some((join) => join.ref_type === "NATURAL")) continue;
    const merged = joins.flatMap((join) => join.using_columns as string[]).map((name) => name.toLowerCase());
    // One that depends on the query around it cannot be described alone, and keeps DuckDB's names.
    const owners = await columnsByTable(database, statement, select.from_table).catch(() => []);
    star.rename_list = owners.flatMap(([table, own], index) =>
      own
        .filter((column) => !merged.includes(column.toLowerCase()))
        .filter((column) => owners.slice(0, index).some(([, earlier]) => earlier.includes(column)))
        .map((column) => ({ key: { catalog: "", schema: "", table, column }, value: `${column}:${table}` })),
    );
  }
}

async function columnsByTable(
  database: Database,
  statement: Statement,
  from_table: Node,
): Promise<[string, string[]][]> {
  const tablesIn = (from?: Node): string[] =>
    from?.type === "JOIN"
      ? [from.left, ...(/^(SEMI|ANTI)$/.test(String(from.join_type)) ? [] : [from.right])].flatMap(tablesIn)
      : [from?.alias || from?.table_name || ""];
  const { cte_map } = statement.node;
  const tables = tablesIn(from_table).filter(Boolean);
  const owners: [string, string[]][] = [];
  for (const table of tables.length > 1 ? tables : []) {
    const star = await parse(database, `SELECT ${quoteName(table)}.*`);
    const sql = await unparse(database, { ...star, node: { ...star.node, from_table, cte_map } });
    owners.push([table, (await describe(database, sql)).map(({ name }) => name)]);
  }
  return owners;
}
