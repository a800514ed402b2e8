// Spellings from other dialects that DuckDB's parser stops at. Such SQL has no tree yet, so it is mended by tokens.
import type { Database } from "../../support/duckdb.ts";
import { ParseError, type Node, type Statement, nodesOf, parse, textOf, typeIdOf } from "./tree.ts";

/** Each token comes with the space and comments before it. */
const TOKEN =
  /((?:\s|--.*|\/\*[^]*?\*\/)*)((\$\w*\$)[^]*?\3|[eE]'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|[\p{L}\p{N}_]+|[^]|$)/gu;

/** A mistake near one of these is a mistake, and not a name. */
const NEVER_NAMES = /^(select|from|where|group|having|order|by|limit|join|on|as|and|or|not|when|then|else|union)$/i;

const AFTER_ALIAS = /^(|[,;)]|from|where|join|left|inner|on|group|order|limit|union)$/i;

/** An operator that DuckDB parses, and has no meaning for. */
export const XOR = "<+>";

interface Token {
  before: string;
  text: string;
  /** It starts a join whose sides are to change places. */
  isTurned?: boolean;
}

const joined = (tokens: Token[]): string => tokens.map(({ before, text }) => before + text).join("");

/** The statement, and the text that its positions refer to. If nothing mends it, the first error stands. */
export async function parseLeniently(database: Database, sql: string): Promise<{ statement: Statement; text: string }> {
  const tokens = [...sql.matchAll(TOKEN)].map(([, before, text]) => ({
    before,
    // DuckDB would take backticks for operators.
    text: /^`.+`$/s.test(text) ? `"${text.slice(1, -1).replaceAll('"', '""')}"` : text,
  }));
  for (let first: ParseError | undefined; ;) {
    const text = joined(tokens);
    try {
      const statement = await parse(database, text);
      const [alias] = settle(statement, tokens);
      if (!alias) return { statement, text };
      first ??= new ParseError(`The SQL has a mistake: syntax error at or near "${alias}".`);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      first ??= error;
      if (!mend(tokens, tokenAt(tokens, error.position))) throw first;
    }
  }
}

/** The parser's errors count characters, and its tree counts bytes. */
function tokenAt(tokens: Token[], position: number, lengthOf = (text: string): number => [...text].length): number {
  let end = 0;
  return tokens.findIndex(({ before, text }, index) => {
    end += lengthOf(before + text);
    return end > position || (end === position && !text && index >= tokens.length - 2);
  });
}

/** The parser takes `x 'alias'` for a constant of the type x. Returns those aliases, which now have an AS. */
function settle(statement: Statement, tokens: Token[]): string[] {
  const at = (node: Node): number => tokenAt(tokens, Number(node.query_location), Buffer.byteLength);
  const nodes = nodesOf(statement);
  const aliases = nodes
    .filter((node) => typeIdOf(node.cast_type) === "UNBOUND")
    .filter((node) => typeof node.query_location !== "number" && textOf(node.child as Node) !== undefined)
    .map((node) => at(node.child as Node))
    .filter((index) => tokens[index]?.before && !/^(json|geometry|variant)$/i.test(tokens[index - 1].text));
  const written = aliases.map((index) => tokens[index].text);
  for (const index of aliases) tokens[index].text = `AS ${tokens[index].text}`;
  for (const join of nodes.filter((node) => node.type === "JOIN" && tokens[at(node)]?.isTurned))
    [join.left, join.right] = [join.right, join.left];
  return written;
}

/** Changes the token that the parser stopped at, or one beside it. Returns whether it did. */
function mend(tokens: Token[], at: number): boolean {
  const is = (index: number, word: RegExp): boolean => word.test(tokens[index]?.text ?? "");
  const near = (word: RegExp, ...offsets: number[]): number | undefined =>
    offsets.map((offset) => at + offset).find((index) => is(index, word));
  const put = (index: number, ...texts: string[]): true =>
    texts.every((text, i) => Object.assign(tokens[index + i], { text })) as true;
  if (at < 0) return mendUnplaced(tokens);

  const regexp = near(/^(regexp|rlike)$/i, 0, -1, 1);
  if (regexp !== undefined) return is(regexp - 1, /^not$/i) ? put(regexp - 1, "", "!~") : put(regexp, "~");
  const xor = near(/^"?xor"?$/i, 0, -1);
  if (xor !== undefined) return put(xor, ` ${XOR} `);
  if (is(at, /^(semi|anti)$/i) && is(at - 1, /^(left|right)$/i) && is(at + 1, /^join$/i)) {
    tokens[at].isTurned = is(at - 1, /^right$/i);
    return put(at - 1, "");
  }
  const except = near(/^except$/i, -2);
  if (except !== undefined && is(except - 1, /^\*$/)) return put(except, "EXCLUDE");
  const parser = near(/^time(stamp)?$/i, -2);
  if (parser !== undefined && is(parser + 1, /^\($/)) return put(parser, `"${tokens[parser].text}"`);
  if (is(at, /^unsigned$/i) && is(at - 1, /int(eger|\d)?$/i)) return put(at - 1, "UBIGINT", "");
  if (is(at, /^\($/) && is(at - 1, /^(small|big)?int(eger)?$/i) && is(at + 2, /^\)$/)) return put(at, "", "", "");
  if (is(at, /^\)$/) && is(at - 2, /^\($/) && is(at - 3, /^(from|join)$/i)) return put(at - 2, " ") && put(at, " ");
  // `array_agg(x LIMIT 3)`
  if (is(at, /^limit$/i) && is(at + 2, /^\)$/)) return put(at, ")[:") && put(at + 2, "]");
  if (is(at, /^'/) && is(at + 1, AFTER_ALIAS)) return put(at, `AS ${tokens[at].text}`);
  // A keyword as a column's name, or as an alias without AS: `sum(x) value`.
  const keyword = is(at - 1, /^at$/i) ? at - 1 : at;
  if (is(keyword, /^[a-z_]+$/i) && !is(keyword, NEVER_NAMES)) return put(keyword, `"${tokens[keyword].text}"`);
  return mendUnplaced(tokens);
}

/** The parser gives no position for `LIMIT 10, 5`, `date(text, format)` or `sum(x) 'alias'`, and a late one for `SAFE_CAST`. */
function mendUnplaced(tokens: Token[]): boolean {
  const before = joined(tokens);
  for (const [index, word] of tokens.entries()) {
    const [next, third] = tokens.slice(index + 1, index + 3);
    if (/^limit$/i.test(word.text) && third?.text === ",") [word.text, third.text] = ["OFFSET", " LIMIT "];
    if (/^date$/i.test(word.text) && next.text === "(") word.text = "to_date";
    if (/^safe_cast$/i.test(word.text) && next.text === "(") word.text = "TRY_CAST";
    if (word.text === ")" && next.text.startsWith("'") && AFTER_ALIAS.test(third.text)) next.text = `AS ${next.text}`;
  }
  return joined(tokens) !== before;
}
