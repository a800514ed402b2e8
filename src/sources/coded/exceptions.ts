// In most grids nearly every cell holds what is usual for its column. Sums and searches then need visit only the rest.
import type { Codes } from "./field.ts";

const VOTERS = 64;

export interface Exceptions {
  /** A code for each column. Any would give right answers, and the commonest gives the quickest. */
  usual: Codes;
  /** Row after row, the columns within the row's extent that hold something else, or nothing. */
  columns: Uint32Array;
  /** Where each row's start in `columns`, and after them where the last ends. */
  starts: Uint32Array;
}

/** A byte or so to a cell, row after row. */
export interface Cells {
  cells: Codes;
  height: number;
  width: number;
  /** For each row, the columns that hold all its cells, so that no pass goes over the empty ones on either side. */
  extents: [from: number, to: number][];
}

export function findExceptions(grid: Cells): Exceptions {
  const { cells, width, height, extents } = grid;
  const usual = majorityOf(grid);
  const starts = new Uint32Array(height + 1);
  let columns = new Uint32Array((cells.length >> 4) + width + 1);
  for (let row = 0; row < height; row++) {
    if (starts[row] + width >= columns.length) columns = doubled(columns);
    starts[row + 1] = collectOthers(cells, row * width, usual, extents[row][0], extents[row][1], columns, starts[row]);
  }
  return { usual, columns: columns.subarray(0, starts[height]), starts };
}

/** Boyer and Moore's vote, among some of the rows. */
function majorityOf({ cells, width, height, extents }: Cells): Codes {
  const leaders = cells.slice(0, width);
  const leads = new Int32Array(width);
  for (let row = 0; row < height; row += Math.ceil(height / VOTERS))
    vote(cells, row * width, extents[row][0], extents[row][1], leaders, leads);
  return leaders;
}

function vote(cells: Codes, start: number, from: number, to: number, leaders: Codes, leads: Int32Array): void {
  for (let column = from; column < to; column++) {
    if (leads[column] === 0) leaders[column] = cells[start + column];
    leads[column] += leaders[column] === cells[start + column] ? 1 : -1;
  }
}

export function doubled(numbers: Uint32Array): Uint32Array<ArrayBuffer> {
  const larger = new Uint32Array(numbers.length * 2);
  larger.set(numbers);
  return larger;
}

/** Writes every column and moves on only past those that differ, which spares the processor a guess at each. */
function collectOthers(
  cells: Codes,
  start: number,
  usual: Codes,
  from: number,
  to: number,
  columns: Uint32Array,
  at: number,
): number {
  for (let column = from; column < to; column++) {
    columns[at] = column;
    at += -(cells[start + column] ^ usual[column]) >>> 31;
  }
  return at;
}
