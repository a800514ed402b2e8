// Where Rollcall's SQL has a meaning that DuckDB lacks, or gives to another spelling. docs/answers.md lists them.
import { type Node, call, cast, constant, expression, nodesOf, replace, textOf } from "./tree.ts";

const OTHER_NAMES = new Map(
  Object.entries({
    stdev: "stddev",
    stdev_samp: "stddev",
    var: "variance",
    covar: "covar_samp",
    regexp_like: "regexp_matches",
    array_get: "list_extract",
    array_lower: "list_min",
    array_upper: "list_max",
    array_sum: "list_sum",
    array_mean: "list_avg",
    array_unique: "list_distinct",
    bitxor: "xor",
  }),
);

const degrees = (name: string): [string, (...values: Node[]) => Node] => [
  `${name}d`,
  name.startsWith("a")
    ? (...values) => call("degrees", call(name, ...values))
    : (angle) => call(name, call("radians", angle)),
];

const parsedAs =
  (type: string) =>
  (text: Node, format?: Node): Node =>
    cast(format ? call("strptime", text, format) : text, type);

/** Each gives what to put in place of a call, or nothing to leave it. */
const CALLS = new Map<string, (...values: Node[]) => Node | undefined>([
  ...["sin", "cos", "tan", "cot", "asin", "acos", "atan", "atan2"].map(degrees),
  ["log1p", (value) => call("ln", call("+", cast(constant("1"), "DOUBLE"), value))],
  ["log", (value, base) => base && call("log", base, value)],
  // DuckDB keeps the fraction when either side has one.
  ["//", (left, right) => right && call("trunc", call("//", left, right))],
  ["div", (left, right) => right && call("trunc", call("//", left, right))],
  ["bitand", (left, right) => right && call("&", left, right)],
  ["bitor", (left, right) => right && call("|", left, right)],
  ["bit_not", (value) => call("~", value)],
  ["bit_and", (left, right) => right && call("&", left, right)],
  ["bit_or", (left, right) => right && call("|", left, right)],
  ["bit_xor", (left, right) => right && call("xor", left, right)],
  ["to_date", parsedAs("DATE")],
  ["time", parsedAs("TIME")],
  ["timestamp", parsedAs("TIMESTAMP")],
  ["datetime", parsedAs("TIMESTAMP")],
  ["~*", (text, pattern) => call("regexp_matches", text, pattern, constant("i"))],
  [
    "!~*",
    (text, pattern) =>
      expression("OPERATOR", "OPERATOR_NOT", { children: [call("regexp_matches", text, pattern, constant("i"))] }),
  ],
  ["<=>", (left, right) => expression("COMPARISON", "COMPARE_NOT_DISTINCT_FROM", { left, right })],
  ["+", (left, right) => right && (shifted("+", left, right) ?? shifted("+", right, left))],
  ["-", (left, right) => right && shifted("-", left, right)],
]);

const SHORT_FORMATS: Record<string, string> = { "%F": "%Y-%m-%d", "%D": "%m/%d/%y", "%R": "%H:%M" };

/** `source` is the text that the tree was parsed from, which settles the two things that the tree leaves out. */
export function keepMeanings(tree: unknown, source: string): void {
  const bytes = Buffer.from(source);
  for (const node of nodesOf(tree)) {
    if (node.class === "CAST") widen(node, source);
    // Written out again, 1e3 would be the decimal 1000.0.
    if (node.class === "CONSTANT" && node.value.type.id === "DOUBLE") replace(node, (value) => cast(value, "DOUBLE"));
    if (node.class === "CASE" || node.type === "OPERATOR_COALESCE") mixWithText(node);
    if (node.class === "FUNCTION" || node.class === "WINDOW") keepMeaning(node);
    // The parser gives `~` the same node as SIMILAR TO, which must match the whole text.
    const matching = node.type === "OPERATOR_NOT" ? node.children[0] : node;
    const isTilde = "~!".includes(String.fromCharCode(bytes[node.query_location as number]));
    if (isTilde && matching.function_name === "regexp_full_match") matching.function_name = "regexp_matches";
  }
}

/** DuckDB's FLOAT has seven digits, and its bare NUMERIC three places, which are too few for a rate. */
function widen(node: Node, source: string): void {
  const type = node.cast_type as { id: string; type_info?: { width: number; scale: number } };
  if (type.id === "FLOAT") type.id = "DOUBLE";
  const isBare = type.type_info?.width === 18 && type.type_info.scale === 3 && !/18\s*,\s*3/.test(source);
  if (isBare) Object.assign(type.type_info!, { width: 38, scale: 9 });
}

function keepMeaning(node: Node): void {
  const { function_name: name, children } = node;
  node.function_name = OTHER_NAMES.get(name) ?? name;
  const made = node.class === "FUNCTION" && children.length > 0 && CALLS.get(name)?.(...children);
  if (made) replace(node, () => made);

  const [setting] =
    name === "date_part"
      ? children
      : /^(str[fp]time|to_date|datetime|time|timestamp)$/.test(name)
        ? children.slice(1)
        : [];
  const text = textOf(setting);
  if (text)
    setting.value.value = text.replace(/^isoweek$/i, "week").replace(/%./g, (code) => SHORT_FORMATS[code] ?? code);
  if (name === "strftime" && text?.includes("%e")) padDayWithSpace(node, setting);
}

/** DuckDB has no `%e`, so it writes `%d` after a marker, and a zero there is then replaced. */
function padDayWithSpace(node: Node, format: Node): void {
  const marker = "\uE000";
  format.value.value = textOf(format)!.replace(/%./g, (code) => (code === "%e" ? `${marker}%d` : code));
  replace(node, (written) =>
    call("replace", call("replace", written, constant(`${marker}0`), constant(" ")), constant(marker), constant("")),
  );
}

const WHOLE_DAYS = /^(\s*-?\d+\s*(d|days?|w|weeks?|mons?|months?|quarters?|y|years?),?)+\s*$/i;

/** A date that is moved by whole days is still a date. */
function shifted(sign: string, moved: Node, by: Node): Node | undefined {
  const isInterval = by.class === "CAST" && (by.cast_type as { id: string }).id === "INTERVAL";
  const isWhole = isInterval
    ? WHOLE_DAYS.test(textOf(by.child as Node) ?? "")
    : /^to_(days|weeks|months|quarters|years)$/.test(by.function_name ?? "");
  return isWhole ? call("cast_to_type", call(sign, moved, by), structuredClone(moved)) : undefined;
}

/** What could be a number, date, time, flag or list, and so takes the type of the other branches. */
const TYPED = /^\s*([-+.]?\d[\d\s.:+/eTZ-]*|true|false|-?inf(inity)?|nan|[[{].*)\s*$/is;

/** `CASE WHEN n < 6 THEN 'hidden' ELSE n END` is text, where DuckDB would fail to make a number of 'hidden'. */
function mixWithText(node: Node): void {
  const checks = node.case_checks as { then_expr: Node }[] | undefined;
  const branches = checks ? [...checks.map((check) => check.then_expr), node.else_expr as Node] : node.children;
  if (branches.every((branch) => TYPED.test(textOf(branch) ?? "0"))) return;
  for (const branch of branches) if (textOf(branch) === undefined) replace(branch, (value) => cast(value, "VARCHAR"));
}

/** Mends a call that DuckDB has refused for the types of its arguments. Returns whether it could. */
export function mendTypes(node: Node, types: string[]): boolean {
  const isText = types.every((type) => type === "VARCHAR" || type === "STRING_LITERAL");
  const forText = isText && ({ "+": "||", octet_length: "strlen" } as Record<string, string>)[node.function_name];
  if (forText) node.function_name = forText;
  // A flag counts as 1 or 0, as in `avg(is_absent)`.
  const flags = node.children.filter((_, index) => types[index] === "BOOLEAN");
  for (const flag of flags) replace(flag, (value) => cast(value, "INTEGER"));
  return Boolean(forText) || flags.length > 0;
}
