// Programs rely on the names of a result's columns, so an unnamed one is named by a fixed rule and not by DuckDB.
import { type Node, type Statement, expression, isAggregate, nodesOf, replace, textOf } from "./tree.ts";

const [LITERAL, LEN] = ["literal", "len"];

/** Functions whose first argument is only a setting. */
const SUBJECT_SECOND = ["date_part", "datepart", "date_trunc", "date_diff", "datediff", "concat_ws"];

export function nameColumns(tree: Statement): void {
  const nodes = nodesOf(tree);
  nameBareValues(tree.node);
  // Nothing sees the names in these, and an alias there could hide a column of the outer query.
  const unseen = nodes.flatMap((node) => (node.class === "SUBQUERY" ? (node.subquery as { node: Node }).node : []));
  for (const node of nodes) {
    if (node.type === "SELECT_NODE" && !unseen.includes(node)) nameSelectList(node);
    if (node.type === "SUBQUERY" && !node.class) nameValues(node);
  }
}

function nameSelectList(select: Node): void {
  const names = select.select_list.map((item) => item.alias || (isStarry(item) ? undefined : nameOf(item)));
  const hasStar = select.select_list.some(isStarry);
  for (const [index, item] of select.select_list.entries()) {
    const name = names[index];
    if (!name || item.alias || item.class === "COLUMN_REF" || /^current_/i.test(name)) continue;
    // Where the rule would give two columns one name, as in `min(x), max(x)`, DuckDB's own names tell them apart.
    if (names.filter((other) => other?.toLowerCase() === name.toLowerCase()).length > 1) continue;
    if (hasStar && name !== LITERAL && name !== LEN) continue;
    if (wouldHideKey(select, name)) continue;
    item.alias = name;
    keepOrderingByColumn(select, name);
  }
}

const isStarry = (item: Node): boolean =>
  nodesOf(item).some((node) => node.class === "STAR" && (node === item || node.columns));

/** An expression is called after the first column or constant in it. */
function nameOf(node: Node): string | undefined {
  if (node.class === "COLUMN_REF") return node.column_names.at(-1);
  if (node.class === "CONSTANT") return LITERAL;
  if (node.class === "LAMBDA") return textOf(node.expr as Node);
  if (node.function_name === "->>") return textOf(node.children[1]);
  if (node.class === "FUNCTION" || node.class === "WINDOW") return nameOfCall(node);
  const inner = (node.subquery as { node: Node } | undefined)?.node.select_list?.[0];
  const branch = (node.case_checks as { then_expr: Node }[] | undefined)?.[0].then_expr;
  const first = (branch ?? node.child ?? node.input ?? node.left ?? node.children?.[0] ?? inner) as Node | undefined;
  return first && (first.alias || nameOf(first));
}

function nameOfCall(call: Node): string | undefined {
  const { function_name: name, children } = call;
  const [order] = (call.orders ?? []) as { expression: Node }[];
  const countsRows = name === "count_star" || (name === "count" && (children[0]?.class ?? "CONSTANT") === "CONSTANT");
  if (countsRows) return order ? LITERAL : LEN;
  if (name === "rank" || name === "dense_rank") return order && nameOf(order.expression);
  const isSign = children.length === 1 && (name === "-" || name === "+");
  const isWeekday = name === "date_part" && /^(dow|dayofweek)$/i.test(String(children[0]?.value?.value));
  if (isSign || isWeekday || name === "nullif" || (name === "sum" && call.class === "WINDOW")) return LITERAL;
  const subject = children[SUBJECT_SECOND.includes(name) ? 1 : 0];
  return subject ? nameOf(subject) : LITERAL;
}

const isColumn =
  (name: string) =>
  (node: Node): boolean =>
    node.class === "COLUMN_REF" && node.column_names.at(-1)?.toLowerCase() === name.toLowerCase();

const shapeOf = (node: Node): string =>
  JSON.stringify(node, (field, value) =>
    field === "query_location" || field === "alias" ? undefined : value,
  ).toLowerCase();

/** In `GROUP BY x // 5 HAVING x // 5 > 1`, an alias `x` would be taken for the column. */
function wouldHideKey(select: Node, name: string): boolean {
  const keys = select.group_expressions as Node[];
  if (keys.some(isColumn(name))) return false;
  const unaggregated = select.select_list.filter((item) => !nodesOf(item).some(isAggregate));
  const computed = [...keys, ...unaggregated].filter(
    (key) => key.class !== "COLUMN_REF" && nodesOf(key).some(isColumn(name)),
  );
  const shapes = computed.map(shapeOf);
  return nodesOf(select.having).some((node) => shapes.includes(shapeOf(node)));
}

/** In `SELECT abs(x) … ORDER BY x` the order is the column's, wherever the query could order by that column. */
function keepOrderingByColumn(select: Node, name: string): void {
  const isNamed = isColumn(name);
  const keys = select.group_expressions as Node[];
  const modifiers = select.modifiers as {
    type: string;
    orders?: { expression: Node }[];
    distinct_on_targets?: Node[];
  }[];
  const isMerged =
    keys.length > 0 ||
    select.aggregate_handling === "FORCE_AGGREGATES" ||
    modifiers.some(({ distinct_on_targets: targets }) => targets?.length === 0);
  if (isMerged && !keys.some(isNamed)) return;
  for (const { orders = [], distinct_on_targets: targets = [] } of modifiers) {
    // A bare name is looked for among the aliases first, and one inside an expression among the columns.
    for (const key of [...orders.map((each) => each.expression), ...targets].filter(isNamed))
      replace(key, (column) => expression("OPERATOR", "OPERATOR_COALESCE", { children: [column] }));
  }
}

/** `VALUES` has the columns column_0, column_1 and so on. */
function nameValues(table: Node): void {
  const rows = (table.subquery as { node: Node }).node.from_table?.values as Node[][] | undefined;
  const given = table.column_name_alias as string[];
  if (rows && given.length === 0 && table.alias) table.column_name_alias = rows[0].map((_, index) => `column_${index}`);
}

function nameBareValues(select: Node): void {
  const rows = select.from_table?.values as Node[][] | undefined;
  if (!rows || select.select_list[0].class !== "STAR") return;
  select.select_list = rows[0].map((_, index) =>
    expression("COLUMN_REF", "COLUMN_REF", { column_names: [`col${index}`], alias: `column_${index}` }),
  );
}
