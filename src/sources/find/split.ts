import { availableParallelism } from "node:os";
import { dirname } from "node:path";
import { readFooter } from "../../support/parquet-footer.ts";
import type { Slice, SourceFile, SourcePart } from "../types.ts";
import { diskPath, mayCutUp } from "./place.ts";

const PART_BYTES = 96 * 2 ** 20;
const HUGE_BYTES = 4 * 2 ** 30;
const DELIMITED = /\.(csv|tsv|psv|tab|txt)$/i;
/** Counting lines takes about 8% of the time that reading them does. */
const SHORTER = 0.92;
const BATCH_ROWS = 2_200_000;

/** Shares a source out among jobs: a folder's small files go together, and a large file is cut up. */
export async function splitSource(dataDir: string, files: SourceFile[]): Promise<SourcePart[]> {
  const parts: SourcePart[] = [];
  const filling = new Map<string, { slices: Slice[]; bytes: number }>();
  for (const file of files) {
    const folder = dirname(file.path);
    const open = filling.get(folder);
    if (file.size > PART_BYTES) {
      parts.push(...(await cutUp(dataDir, file)));
    } else if (open && open.bytes + file.size <= PART_BYTES) {
      open.slices.push({ file });
      open.bytes += file.size;
    } else {
      const slices = [{ file }];
      filling.set(folder, { slices, bytes: file.size });
      parts.push({ key: file.path, slices });
    }
  }
  return parts;
}

async function cutUp(dataDir: string, file: SourceFile): Promise<SourcePart[]> {
  const whole = [{ key: file.path, slices: [{ file }] }];
  if (!mayCutUp(file)) return whole;
  // A file that is not sound Parquet stays whole, and the job that opens it says what is wrong.
  const footer = await readFooter(diskPath(dataDir, file)).catch(() => undefined);
  const ranges = footer ? batchesOf(footer.rowGroups) : DELIMITED.test(file.path) ? byteRanges(file.size) : [];
  if (ranges.length < 2) return whole;
  return ranges.map(({ start, end }, index) => ({
    // Padded, because jobs' outputs are gathered in the order of their keys.
    key: `${file.path} ${String(index + 1).padStart(String(ranges.length).length, "0")}/${ranges.length}`,
    slices: [{ file, range: { start, end } }],
  }));
}

/**
 * Few, and each a little shorter than the last, because a job has to count the lines before its own. A huge file has
 * more, so that each job holds less.
 */
function byteRanges(size: number): RowRange[] {
  const count = size > HUGE_BYTES ? 8 : Math.min(4, availableParallelism(), Math.ceil(size / PART_BYTES));
  const edge = (index: number): number => Math.round(size * ((1 - SHORTER ** index) / (1 - SHORTER ** count)));
  return Array.from({ length: count }, (_, index) => ({ start: edge(index), end: edge(index + 1) }));
}

interface RowRange {
  start: number;
  end: number;
  /** The row groups that it is made of, unless it is a part of one that is too large. */
  rowGroups?: number[];
}

/** Cuts a Parquet file's rows into batches, at the edges of its row groups where it can. */
export function batchesOf(rowGroups: number[]): RowRange[] {
  const batches: RowRange[] = [];
  let start = 0;
  for (const [index, rows] of rowGroups.entries()) {
    const [last, end] = [batches.at(-1), start + rows];
    if (rows > BATCH_ROWS) {
      for (let from = start; from < end; from += BATCH_ROWS)
        batches.push({ start: from, end: Math.min(end, from + BATCH_ROWS) });
    } else if (last?.rowGroups && end - last.start <= BATCH_ROWS) {
      last.end = end;
      last.rowGroups.push(index);
    } else if (rows > 0) {
      batches.push({ start, end, rowGroups: [index] });
    }
    start = end;
  }
  return batches;
}
