// Spellings from other dialects that DuckDB's parser stops at. Such SQL has no tree yet, so it is mended by tokens.
import type { Database } from "../../support/duckdb.ts";
import { ParseError, type Statement, parse } from "./tree.ts";

/** Each token comes with the space and comments before it. */
const TOKEN =
  /((?:\s|--.*|\/\*[^]*?\*\/)*)((\$\w*\$)[^]*?\3|[eE]'(?:[^'\\]|\\[^]|'')*'|'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|[\p{L}\p{N}_]+|[^]|$)/gu;

/** A mistake near one of these is a mistake, and not a name. */
const NEVER_NAMES = /^(select|from|where|group|having|order|by|limit|join|on|as|and|or|not|when|then|else|union)$/i;

interface Token {
  before: string;
  text: string;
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
      return { statement: await parse(database, text), text };
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      first ??= error;
      if (!mend(tokens, tokenAt(tokens, error.position))) throw first;
    }
  }
}

function tokenAt(tokens: Token[], position: number): number {
  let end = 0;
  return tokens.findIndex(({ before, text }) => (end += [...(before + text)].length) > position);
}

/** Changes the token that the parser stopped at, or one beside it. Returns whether it did. */
function mend(tokens: Token[], at: number): boolean {
  const is = (index: number, word: RegExp): boolean => word.test(tokens[index]?.text ?? "");
  const near = (word: RegExp, ...offsets: number[]): number | undefined =>
    offsets.map((offset) => at + offset).find((index) => is(index, word));
  const put = (index: number, text: string): true => ((tokens[index].text = text), true);
  if (at < 0) return mendUnplaced(tokens);

  const regexp = near(/^(regexp|rlike)$/i, 0, -1, 1);
  if (regexp !== undefined)
    return is(regexp - 1, /^not$/i) ? put(regexp - 1, "") && put(regexp, "!~") : put(regexp, "~");
  if (is(at, /^(semi|anti)$/i) && is(at - 1, /^left$/i)) return put(at - 1, "");
  const except = near(/^except$/i, -2);
  if (except !== undefined && is(except - 1, /^\*$/)) return put(except, "EXCLUDE");
  const parser = near(/^time(stamp)?$/i, -2);
  if (parser !== undefined && is(parser + 1, /^\($/)) return put(parser, `"${tokens[parser].text}"`);
  // A keyword as a column's name, or as an alias without AS: `sum(x) value`.
  return is(at, /^[a-z_]+$/i) && !is(at, NEVER_NAMES) && put(at, `"${tokens[at].text}"`);
}

/** Two of the parser's errors come with no position: `LIMIT 10, 5`, and `date(text, format)`. */
function mendUnplaced(tokens: Token[]): boolean {
  const before = joined(tokens);
  for (const [index, word] of tokens.entries()) {
    const [next, third] = tokens.slice(index + 1, index + 3);
    if (/^limit$/i.test(word.text) && third?.text === ",") [word.text, third.text] = ["OFFSET", " LIMIT "];
    if (/^date$/i.test(word.text) && next.text === "(") word.text = "to_date";
  }
  return joined(tokens) !== before;
}
