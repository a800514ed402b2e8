import { statSync } from "node:fs";
import { readAt } from "../bytes.ts";
import { newBlock, scanRows, textOf } from "./scan.ts";
import { type Dialect, sniff } from "./sniff.ts";
import { textChunks } from "./chunks.ts";
import type { Reading, Slice } from "../types.ts";

const WINDOW_BYTES = 2 ** 20;
const PROOF_ROWS = 8;

/** The bytes of a large delimited file that one job reads, and the line that they start on. */
export interface Share {
  start: number;
  end: number;
  line: number;
  dialect: Dialect;
}

/** Moves both ends of a range on to the start of a row. Neighbouring jobs do the same, and so meet exactly. */
export async function shareOf(reading: Reading, range: NonNullable<Slice["range"]>): Promise<Share | undefined> {
  const size = statSync(reading.path).size;
  let dialect: Dialect | undefined;
  for await (const head of textChunks(reading, { line: 1 })) {
    dialect = sniff(head, reading);
    break;
  }
  if (!dialect) return undefined;
  const start = range.start === 0 ? 0 : rowStartAfter(reading, range.start, dialect, size);
  return {
    start,
    end: rowStartAfter(reading, range.end, dialect, size),
    line: 1 + countLineFeeds(reading, start),
    dialect,
  };
}

/**
 * A line break may be inside a quoted field, so a cut is made only before several plain rows. Were it still wrong, the
 * job before would end on an unclosed quote and say so. With no such place, that job reads on to the end.
 */
function rowStartAfter(reading: Reading, offset: number, dialect: Dialect, size: number): number {
  const block = newBlock(dialect.delimiter, dialect.width);
  const arePlain = (lines: Buffer): boolean => {
    scanRows(textOf(lines), Object.assign(block, { at: 0, line: 0 }));
    return block.at === lines.length && block.rows === block.line;
  };
  for (let from = Math.max(offset, dialect.offset); from < size; from += WINDOW_BYTES) {
    const window = readAt(reading, from, WINDOW_BYTES);
    const starts: number[] = [];
    for (let at = window.indexOf(10) + 1; at > 0; at = window.indexOf(10, at) + 1) {
      const first = starts[starts.push(at) - 1 - PROOF_ROWS];
      if (first !== undefined && arePlain(window.subarray(first, at))) return from + first;
    }
  }
  return size;
}

function countLineFeeds(reading: Reading, end: number): number {
  const buffer = Buffer.alloc(WINDOW_BYTES);
  let lines = 0;
  for (let from = 0; from < end; from += WINDOW_BYTES) {
    const window = readAt(reading, from, Math.min(WINDOW_BYTES, end - from), buffer);
    for (let at = window.indexOf(10); at >= 0; at = window.indexOf(10, at + 1)) lines++;
  }
  return lines;
}
