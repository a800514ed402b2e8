import { escapeForPattern } from "./records.ts";
import type { Dialect } from "./sniff.ts";

/** Small enough to stay in the processor's cache and out of V8's large-object space. */
const SCAN_BYTES = 60_000;

/** How many lines a chunk has, if each is one strictly quoted, non-empty row of the right width. */
export function countPlainRows(chunk: Buffer, { delimiter, width }: Dialect): number | undefined {
  const separator = escapeForPattern(delimiter);
  const field = `(?:"[^"\\r\\n]*"(?:"[^"\\r\\n]*")*|[^"${separator}\\r\\n]*)`;
  const row = new RegExp(`(?![${separator}" \\t]*\\r?\\n)${field}(?:${separator}${field}){${width - 1}}\\r?\\n`, "y");
  let rows = 0;
  for (let start = 0; start < chunk.length;) {
    const end = chunk.indexOf(10, start + SCAN_BYTES) + 1 || chunk.length;
    const text = chunk.toString("latin1", start, end);
    for (row.lastIndex = 0; row.lastIndex < text.length; rows++) if (!row.test(text)) return undefined;
    start = end;
  }
  return rows;
}
