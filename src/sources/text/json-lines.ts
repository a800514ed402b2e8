import { InputError } from "../../support/errors.ts";
import { checkWidth } from "../limits.ts";
import { type Cell, type Head, cellText, encodeTexts, tableBatch } from "../raw.ts";
import type { RawBatch, Reading } from "../types.ts";
import { textChunks } from "./chunks.ts";
import { locateNamed } from "./table.ts";

const BATCH_BYTES = 24 * 2 ** 20;

export const jsonLines = { heads, read };

async function heads(reading: Reading, rowCount: number): Promise<Head[]> {
  for await (const { names, rows } of objectsOf(reading, 0)) {
    const texts = rows.slice(0, rowCount - 1).map((row) => names.map((_, i) => cellText(row[i], "text") ?? ""));
    return [{ rows: [names, ...texts] }];
  }
  return [];
}

async function* read(reading: Reading): AsyncGenerator<RawBatch> {
  for await (const { names, rows, lines } of objectsOf(reading, BATCH_BYTES)) {
    yield tableBatch(locateNamed(names, reading), Uint32Array.from(lines), ({ index, type }) =>
      encodeTexts(rows.length, (row) => cellText(rows[row][index], type)),
    );
  }
}

interface Objects {
  /** Writers leave out keys whose value is null, so the columns are all the keys seen so far. */
  names: string[];
  rows: Cell[][];
  lines: number[];
}

async function* objectsOf(reading: Reading, batchBytes: number): AsyncGenerator<Objects> {
  const positions = new Map<string, number>();
  const place = { line: 1 };
  let [rows, lines, bytes]: [Cell[][], number[], number] = [[], [], 0];
  for await (const chunk of textChunks(reading, place)) {
    const texts = chunk.toString().split(/\r\n|\r|\n/);
    for (const text of texts.slice(0, -1)) {
      const line = place.line++;
      if (text.trim() === "") continue;
      rows.push(cellsOf(parseObject(text, reading.file, line), positions));
      lines.push(line);
      checkWidth(reading.file, positions.size);
    }
    if ((bytes += chunk.length) < batchBytes || rows.length === 0) continue;
    yield { names: [...positions.keys()], rows, lines };
    [rows, lines, bytes] = [[], [], 0];
  }
  if (rows.length > 0) yield { names: [...positions.keys()], rows, lines };
}

function cellsOf(object: object, positions: Map<string, number>): Cell[] {
  const cells: Cell[] = [];
  for (const [key, value] of Object.entries(object)) {
    if (!positions.has(key)) positions.set(key, positions.size);
    cells[positions.get(key)!] = typeof value === "object" && value !== null ? JSON.stringify(value) : (value as Cell);
  }
  return cells;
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
