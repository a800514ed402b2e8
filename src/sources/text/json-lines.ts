import { InputError } from "../../support/errors.ts";
import { checkWidth } from "../limits.ts";
import { locateColumns } from "../layout/names.ts";
import { type Cell, cellsBatch } from "../raw.ts";
import { textChunks } from "./chunks.ts";
import type { RawBatch, Reading } from "../types.ts";

export async function* readJsonLines(reading: Reading): AsyncGenerator<RawBatch> {
  // Writers leave out keys whose value is null, so the columns are all the keys seen so far.
  const positions = new Map<string, number>();
  const place = { line: 1 };
  for await (const chunk of textChunks(reading, place)) {
    const rows: Cell[][] = [];
    const rowNumbers: number[] = [];
    for (const text of chunk
      .toString()
      .split(/\r\n|\r|\n/)
      .slice(0, -1)) {
      const line = place.line++;
      if (text.trim() === "") continue;
      const row: Cell[] = [];
      for (const [key, value] of Object.entries(parseObject(text, reading.file, line))) {
        if (!positions.has(key)) positions.set(key, positions.size);
        row[positions.get(key)!] =
          typeof value === "object" && value !== null ? JSON.stringify(value) : (value as Cell);
      }
      checkWidth(reading.file, positions.size);
      rows.push(row);
      rowNumbers.push(line);
    }
    if (rows.length > 0)
      yield cellsBatch(rows, locateColumns(reading.file, [...positions.keys()], reading.spec), rowNumbers);
  }
}

/** Strings, and the numbers outside them: long integers, and the NaN that Python writes. */
const UNSAFE_NUMBER = /"(?:[^"\\]|\\.)*"|(?<![\d.eE+-])(-?\d{16,}|NaN)(?![\d.eE])/g;

function parseObject(text: string, file: string, line: number): object {
  // JSON.parse would round a long integer, which may be a key.
  const exact = /\d{16}|NaN/.test(text)
    ? text.replace(UNSAFE_NUMBER, (all, number?: string) => (number === "NaN" ? "null" : number ? `"${number}"` : all))
    : text;
  try {
    const value: unknown = JSON.parse(exact);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  } catch {
    // The parser's message quotes the data, so it is not passed on.
  }
  throw new InputError(
    `${file}, line ${line}: not a whole JSON object. The file is cut short, or is not JSON Lines. ` +
      "Export it again with one object on each line.",
  );
}
