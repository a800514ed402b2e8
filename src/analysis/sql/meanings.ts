// Where Rollcall's SQL has a meaning that DuckDB lacks, or gives to another spelling. docs/answers.md lists them.
import { spellOutFormat, writtenInPieces } from "./formats.ts";
import { branchesOf, makeText } from "./mends.ts";
import { XOR } from "./respell.ts";
import { type Node, call, cast, constant, expression, nodesOf, replace, textOf, typeIdOf } from "./tree.ts";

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
    bitxor: "xor",
  }),
);

const OTHER_TYPES = new Map(
  Object.entries({
    mediumint: "INTEGER",
    uint1: "UTINYINT",
    uint2: "USMALLINT",
    uint4: "UINTEGER",
    bigdecimal: "DECIMAL",
    bignumeric: "DECIMAL",
    clob: "VARCHAR",
  }),
);

/** Each gives what to put in place of a call, or nothing to leave it. */
const CALLS = new Map<string, (...values: Node[]) => Node | undefined>([
  // DuckDB keeps the fraction when either side has one.
  ["//", (left, right) => right && call("trunc", call("//", left, right))],
  ["div", (left, right) => right && call("trunc", call("//", left, right))],
  ["bitand", (left, right) => right && call("&", left, right)],
  ["bitor", (left, right) => right && call("|", left, right)],
  ["bit_not", (value) => call("~", value)],
  ["bit_and", (left, right) => right && call("&", left, right)],
  ["bit_or", (left, right) => right && call("|", left, right)],
  ["bit_xor", (left, right) => right && call("xor", left, right)],
  [XOR, (left, right) => right && call("xor", left, right)],
  [
    "normalize",
    (text, form) =>
      call("normalize", text, form?.class === "CONSTANT" ? form : constant(form?.column_names?.[0] ?? "NFC")),
  ],
  ["date_part", datePart],
  ["strftime", (time, format) => writtenInPieces(time, textOf(format) ?? "")],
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

/** `source` is the text that the tree was parsed from, which settles the few things that the tree leaves out. */
export function keepMeanings(tree: unknown, source: string): void {
  const bytes = Buffer.from(source);
  const wholes = new Map<Node, number>();
  for (const node of nodesOf(tree)) {
    if (node.class === "CAST") keepType(node, source);
    widenConstants(node, wholes);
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
function keepType(node: Node, source: string): void {
  const type = node.cast_type as { id: string; type_info?: { width: number; scale: number; name?: string } };
  if (type.id === "FLOAT") type.id = "DOUBLE";
  if (type.id === "UTINYINT" && /\buint8\b/i.test(source)) type.id = "UBIGINT";
  const { type_info: info } = type;
  if (info?.width === 18 && info.scale === 3 && !/18\s*,\s*3/.test(source))
    Object.assign(info, { width: 38, scale: 9 });
  if (info?.name) info.name = OTHER_TYPES.get(info.name.toLowerCase()) ?? info.name;
  const interval = type.id === "INTERVAL" && textOf(node.child as Node);
  if (interval) node.child = constant(interval.replaceAll(",", " ").replace(/(?<=\d\s*)mo(?![a-z])/gi, "mon"));
}

const ARITHMETIC = new Map<string, (left: number, right: number) => number>([
  ["+", (left, right) => left + right],
  ["-", (left, right) => left - right],
  ["*", (left, right) => left * right],
]);

/** `100000 * 100000` is too large for the 32 bits that each side has. `wholes` has the values met so far. */
function widenConstants(node: Node, wholes: Map<Node, number>): void {
  if (node.class === "CONSTANT" && node.value.type.id === "INTEGER") wholes.set(node, Number(node.value.value));
  const [left, right] = (node.children ?? []).map((child) => wholes.get(child));
  const value =
    left === undefined || right === undefined ? undefined : ARITHMETIC.get(node.function_name)?.(left, right);
  if (value === undefined) return;
  if (value === (value | 0)) wholes.set(node, value);
  else replace(node.children[0], (narrow) => cast(narrow, "BIGINT"));
}

const TAKES_FORMAT = /^(str[fp]time|to_date|datetime|time|timestamp)$/;

function keepMeaning(node: Node): void {
  const { function_name: name, children } = node;
  node.function_name = OTHER_NAMES.get(name) ?? name;
  const format = TAKES_FORMAT.test(name) && textOf(children[1]);
  if (format) children[1].value.value = spellOutFormat(format, name !== "strftime");
  const made = node.class === "FUNCTION" && children.length > 0 && CALLS.get(name)?.(...children);
  if (made) replace(node, () => made);
}

function datePart(part: Node, time?: Node): Node | undefined {
  const name = textOf(part)?.toLowerCase() ?? "";
  if (time && name === "isoweek") return call("week", time);
  if (time && /^(ns|nanoseconds?)$/.test(name)) return call("nanosecond", time);
  return time && name === "time" ? cast(time, "TIME") : undefined;
}

const WHOLE_DAYS = /^(\s*-?\d+\s*(d|days?|w|weeks?|mons?|months?|quarters?|y|years?),?)+\s*$/i;

/** A date that is moved by whole days is still a date. */
function shifted(sign: string, moved: Node, by: Node): Node | undefined {
  const isInterval = by.class === "CAST" && typeIdOf(by.cast_type) === "INTERVAL";
  const isWhole = isInterval
    ? WHOLE_DAYS.test(textOf(by.child as Node) ?? "")
    : /^to_(days|weeks|months|quarters|years)$/.test(by.function_name ?? "");
  return isWhole ? call("cast_to_type", call(sign, moved, by), structuredClone(moved)) : undefined;
}

/** What could be a number, date, time, flag or list, and so takes the type of the other branches. */
const TYPED = /^\s*([-+.]?\d[\d\s.:+/eTZ-]*|true|false|-?inf(inity)?|nan|[[{].*)\s*$/is;

/** `CASE WHEN n < 6 THEN 'hidden' ELSE n END` is text, where DuckDB would fail to make a number of 'hidden'. */
function mixWithText(node: Node): void {
  if (!branchesOf(node).every((branch) => TYPED.test(textOf(branch) ?? "0"))) makeText(node);
}
