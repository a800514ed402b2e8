import type { Located } from "../layout/names.ts";
import { tableBatch } from "../raw.ts";
import type { RawBatch } from "../types.ts";
import { appendFields, bytesHeld, grown, internFields, newInterned } from "./intern.ts";
import { takePacked } from "./packed.ts";
import { newRelay, relayFields, takeRelayed } from "./relay.ts";
import type { Block, Text } from "./scan.ts";

/** Each batch works out its distinct values afresh, so fewer are quicker. A frame's rows take far more room than codes. */
const BATCH_ROWS = { frames: 2 ** 20, codes: 2 ** 21 };
const BATCH_FIELDS = { frames: 2 ** 24, codes: 3 * 2 ** 23 };
const BATCH_DISTINCT_BYTES = 8 * 2 ** 20;

/** The rows that show which columns have too many values to be worth coding. */
const TRIAL_ROWS = 2 ** 14;
const MANY_VALUES = TRIAL_ROWS / 8;

/** Gathers a table's columns from blocks of rows, until there are enough for a batch. */
export interface Gatherer {
  /** Returns whether the batch is full. */
  add(text: Text, block: Block): boolean;
  rows(): number;
  take(): RawBatch;
}

/** For a reader that `wantsFrames`, the first batch is a short trial. */
export function gatherer(located: Located[], width: number, wantsFrames = false): Gatherer {
  const positions = [...new Set(located.flatMap((column) => ("index" in column ? [column.index] : [])))];
  const form = wantsFrames ? "frames" : "codes";
  const most = Math.min(BATCH_ROWS[form], Math.ceil(BATCH_FIELDS[form] / positions.length));
  let lines: Int32Array = new Int32Array();
  let columns = positions.filter((index) => index < width).map((index) => [index, newInterned()] as const);
  let relay = newRelay([]);
  let appended: number[] = [];
  let isTrial = wantsFrames;
  let rows = 0;

  /** Never more than half of them, because a second header is looked for among the codes of the rest. */
  function stopCodingMostVaried(sizeAt: (index: number) => number): void {
    const varied = columns.map(([index]) => index).filter((index) => sizeAt(index) > MANY_VALUES);
    const uncoded = varied.sort((a, b) => sizeAt(b) - sizeAt(a)).slice(0, columns.length >> 1);
    const isNumeric = (column: Located): boolean => column.type === "integer" || column.type === "number";
    appended = uncoded.filter((index) =>
      located.some((one) => "index" in one && one.index === index && isNumeric(one)),
    );
    relay = newRelay(uncoded.filter((index) => !appended.includes(index)));
    columns = columns.filter(([index]) => !relay.positions.includes(index));
  }

  return {
    add(text, block) {
      if (relay.positions.length > 0) relayFields(text, block, relay);
      let held = relay.length;
      for (const [index, column] of columns) {
        (appended.includes(index) ? appendFields : internFields)(text, block, index, column);
        held += bytesHeld(column);
      }
      if (rows + block.rows > lines.length) lines = grown(lines, (rows + block.rows) * 2);
      lines.set(block.lines.subarray(0, block.rows), rows);
      rows += block.rows;
      return rows >= most || (isTrial && rows >= TRIAL_ROWS) || held >= BATCH_DISTINCT_BYTES;
    },
    rows: () => rows,
    take() {
      const packed = new Map(columns.map(([index, column]) => [index, takePacked(column)]));
      takeRelayed(relay, rows).forEach((column, i) => packed.set(relay.positions[i], column));
      if (isTrial) stopCodingMostVaried((index) => packed.get(index)!.size);
      isTrial = false;
      const rowNumbers = new Uint32Array(lines.buffer.slice(0, rows * 4));
      rows = 0;
      return tableBatch(located, rowNumbers, ({ index }) => packed.get(index));
    },
  };
}
