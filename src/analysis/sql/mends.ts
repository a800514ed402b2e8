// What DuckDB's binder refuses although its meaning is plain. The binder says where, so nothing else is touched.
import { type Node, call, cast, constant, expression, isAggregate, nodesOf, replace, star, subquery } from "./tree.ts";

/** As DuckDB gives it in JSON. */
export interface Refusal {
  exception_message?: string;
  position?: string;
  /** Such as `avg(BOOLEAN)`. */
  call?: string;
}

interface Refused {
  node: Node;
  /** The nearest SELECT around it. */
  select: Node;
  refusal: Refusal;
}

/** Each returns whether it changed anything. */
const MENDS: [RegExp, (refused: Refused) => boolean][] = [
  [/^No function matches/, convertArguments],
  [/^Cannot mix values of type .*VARCHAR.* in CASE/, ({ node }) => makeText(node)],
  [/^Referenced column .* not found/, findColumn],
  [/^WHERE clause cannot contain aggregates/, aggregateFirst],
  [/^WHERE clause cannot contain window/, windowFirst],
  [/must appear in the GROUP BY/, aggregateOverAll],
  [/^Scalar Function with name row_number/, ({ node }) => overAll(node, "WINDOW_ROW_NUMBER")],
];

/** Returns whether it could. */
export function mend(tree: unknown, refusal: Refusal): boolean {
  const nodes = nodesOf(tree);
  // This one comes with no position, but does if it is written as a CASE.
  if (/^Cannot mix values of type .*VARCHAR.* in COALESCE/.test(refusal.exception_message ?? ""))
    return nodes.filter((one) => one.type === "OPERATOR_COALESCE" && one.children.length > 1).map(asCase).length > 0;
  const node = nodes.findLast((one) => one.class && one.query_location === Number(refusal.position));
  const how = MENDS.find(([cause]) => cause.test(refusal.exception_message ?? ""))?.[1];
  if (!node || !how) return false;
  const select = nodes.slice(nodes.indexOf(node)).find((one) => one.select_list && nodesOf(one).includes(node));
  return select !== undefined && how({ node, select, refusal });
}

const FOR_TEXT: Record<string, string> = { "+": "||", octet_length: "strlen" };
const FOR_FLAGS: Record<string, [kind: string, type: string]> = {
  "&": ["CONJUNCTION", "CONJUNCTION_AND"],
  "|": ["CONJUNCTION", "CONJUNCTION_OR"],
  xor: ["COMPARISON", "COMPARE_NOTEQUAL"],
};

function convertArguments({ node, select, refusal }: Refused): boolean {
  const { function_name: name, children = [] } = node;
  const types = /\((.*)\)/.exec(refusal.call ?? "")?.[1].split(", ") ?? [];
  const are = (...allowed: string[]): boolean => types.every((type) => allowed.includes(type));
  const [left, right] = children;
  if (FOR_TEXT[name] && are("VARCHAR", "STRING_LITERAL")) return replace(node, () => call(FOR_TEXT[name], ...children));
  if (FOR_FLAGS[name] && are("BOOLEAN"))
    return replace(node, () => expression(...FOR_FLAGS[name], { children, left, right }));
  if (name === "strftime" && types[0] === "TIME")
    return replace(left, (time) => call("+", cast(constant("1970-01-01"), "DATE"), time));
  const table = name === "unnest" && right && nodesOf(select).find((one) => one.function === node);
  if (table) {
    const select_list = children.map((list) => call("unnest", list));
    return replace(table, ({ column_name_alias }) => ({ ...subquery({ select_list }), column_name_alias }));
  }
  // A flag counts as 1 or 0, as in `avg(is_absent)`. To XOR, which binds tighter than `=`, a mixture is a mistake.
  const flags = children.filter((_, index) => types[index] === "BOOLEAN" && name !== "xor");
  return flags.map((flag) => replace(flag, (value) => cast(value, "INTEGER"))).length > 0;
}

const asCase = (coalesce: Node): boolean =>
  replace(coalesce, ({ children }) =>
    expression("CASE", "CASE_EXPR", {
      case_checks: children.slice(0, -1).map((value) => ({
        when_expr: expression("OPERATOR", "OPERATOR_IS_NOT_NULL", { children: [value] }),
        then_expr: value,
      })),
      else_expr: children.at(-1),
    }),
  );

export function branchesOf(node: Node): Node[] {
  const checks = node.case_checks as { then_expr: Node }[] | undefined;
  return checks ? [...checks.map((check) => check.then_expr), node.else_expr as Node] : node.children;
}

export const makeText = (choice: Node): boolean =>
  branchesOf(choice).every((branch) => replace(branch, (value) => cast(value, "VARCHAR")));

/** `"x:table"` is how a join names its second `x`, and `"^x.*$"` is every column that matches. */
function findColumn({ node, select }: Refused): boolean {
  const [name = ""] = node.column_names ?? [];
  if (/^\^.*\$$/.test(name)) return replace(node, () => star(constant(name)));
  const [, column, table] = /^(.+):(.+)$/.exec(name) ?? [];
  if (!table || !nodesOf(select.from_table).some((one) => (one.alias || one.table_name) === table)) return false;
  if (select.select_list.includes(node)) node.alias ||= name;
  node.column_names = [table, column];
  return true;
}

const aggregatesIn = (tree: unknown): Node[] =>
  nodesOf(tree).filter((node) => node.class === "FUNCTION" && isAggregate(node));
const countColumns = (tree: unknown): number => nodesOf(tree).filter((node) => node.class === "COLUMN_REF").length;

/** Whether an expression sets a row's own value against an aggregate. */
const isOfRowAndAll = (tree: unknown): boolean =>
  aggregatesIn(tree).length > 0 && countColumns(tree) > countColumns(aggregatesIn(tree));

/** In `WHERE day = max(day)` the aggregate is of every row. `WHERE count(*) > 1` is left: it is meant for HAVING. */
function aggregateFirst({ node, select: { from_table, where_clause } }: Refused): boolean {
  const tests = nodesOf(where_clause).filter((one) => one.type.startsWith("COMPARE_"));
  if (!isOfRowAndAll(tests.find((test) => nodesOf(test).includes(node)))) return false;
  const scalar = { class: "SUBQUERY", subquery_type: "SCALAR", comparison_type: "INVALID" };
  return replace(node, (aggregate) => ({ ...subquery({ select_list: [aggregate], from_table }), ...scalar }));
}

/** So is a window, and the rows are chosen before anything else is worked out. */
function windowFirst({ select }: Refused): boolean {
  const { from_table, where_clause: qualify } = select;
  const alias = from_table.alias || from_table.table_name;
  if (!alias) return false;
  const chosen = subquery({ select_list: [star()], from_table, qualify });
  Object.assign(select, { from_table: { ...chosen, alias }, where_clause: null });
  return true;
}

/** `100 * n / sum(n)` is each row's share. A bare column beside an aggregate is left: it is a forgotten GROUP BY. */
function aggregateOverAll({ select }: Refused): boolean {
  const { select_list: items, group_expressions: keys, having } = select;
  const isSimple = (keys as Node[]).length === 0 && !having && !nodesOf(items).some((node) => node.subquery);
  return (
    isSimple && items.some(isOfRowAndAll) && aggregatesIn(items).every((node) => overAll(node, "WINDOW_AGGREGATE"))
  );
}

const overAll = (node: Node, type: string): boolean =>
  replace(node, ({ function_name, children, distinct, filter: filter_expr, order_bys }) =>
    expression("WINDOW", type, {
      ...{ function_name, children, distinct, filter_expr, arg_orders: (order_bys as { orders: unknown }).orders },
      ...{ start: "UNBOUNDED_PRECEDING", end: "CURRENT_ROW_RANGE", ignore_nulls: false, exclude_clause: "NO_OTHER" },
    }),
  );
