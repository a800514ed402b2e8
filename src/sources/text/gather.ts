import type { Located } from "../layout/names.ts";
import { tableBatch } from "../raw.ts";
import type { RawBatch } from "../types.ts";
import { bytesHeld, grown, internFields, newInterned, takePacked } from "./intern.ts";
import type { Block, Text } from "./scan.ts";

const BATCH_ROWS = 2 ** 20;
const BATCH_FIELDS = 2 ** 24;
const BATCH_DISTINCT_BYTES = 12 * 2 ** 20;

/** Gathers a table's columns from blocks of rows, until there are enough for a batch. */
export interface Gatherer {
  /** Returns whether the batch is full. */
  add(text: Text, block: Block): boolean;
  rows(): number;
  take(): RawBatch;
}

export function gatherer(located: Located[], width: number): Gatherer {
  const positions = [...new Set(located.flatMap((column) => ("index" in column ? [column.index] : [])))];
  const most = Math.min(BATCH_ROWS, Math.ceil(BATCH_FIELDS / positions.length));
  let lines: Int32Array = new Int32Array();
  const columns = positions.filter((index) => index < width).map((index) => [index, newInterned()] as const);
  let rows = 0;
  return {
    add(text, block) {
      let held = 0;
      for (const [index, column] of columns) {
        internFields(text, block, index, column);
        held += bytesHeld(column);
      }
      if (rows + block.rows > lines.length) lines = grown(lines, (rows + block.rows) * 2);
      lines.set(block.lines.subarray(0, block.rows), rows);
      rows += block.rows;
      return rows >= most || held >= BATCH_DISTINCT_BYTES;
    },
    rows: () => rows,
    take() {
      const packed = new Map(columns.map(([index, column]) => [index, takePacked(column)]));
      const rowNumbers = new Uint32Array(lines.buffer.slice(0, rows * 4));
      rows = 0;
      return tableBatch(located, rowNumbers, ({ index }) => packed.get(index));
    },
  };
}
