import type { Codes } from "./field.ts";
import type { Grid } from "./grid.ts";

/** By a cell's code, 1 if its value passes. An empty cell never does. */
export const passing = <Value>({ values }: Grid<Value>, test: (value: Value) => boolean): Uint8Array =>
  Uint8Array.from([0, ...values.map((value) => Number(test(value)))]);

/** For each row, the first and last columns that pass a test, or nothing if none does. */
export function findEnds<Value>(grid: Grid<Value>, test: (value: Value) => boolean): ([number, number] | undefined)[] {
  const { cells, width } = grid;
  const passes = passing(grid, test);
  return grid.extents.map(([from, to], row) => {
    const start = row * width;
    const first = firstPassing(cells, passes, start + from, start + to);
    return first < 0 ? undefined : [first - start, lastPassing(cells, passes, start + to) - start];
  });
}

function firstPassing(cells: Codes, passes: Uint8Array, from: number, to: number): number {
  for (let at = from; at < to; at++) if (passes[cells[at]] === 1) return at;
  return -1;
}

function lastPassing(cells: Codes, passes: Uint8Array, end: number): number {
  let at = end - 1;
  while (passes[cells[at]] === 0) at--;
  return at;
}

/** Some cells, in order of row and then column. `value` is a position in the grid's values. */
export type FoundCells = Record<"row" | "column" | "value", Uint32Array>;

/** The cells that pass a test, in the whole grid or in the stretches of columns that `within` gives for each row. */
export function findCells<Value>(
  grid: Grid<Value>,
  test: (value: Value) => boolean,
  within: (row: number) => [from: number, to: number][] = () => [[0, grid.width]],
): FoundCells {
  const { cells, width } = grid;
  const passes = passing(grid, test);
  const scratch = new Uint32Array(width + 1);
  const ends = new Uint32Array(grid.height + 1);
  let columns = new Uint32Array(width);
  for (let row = 0; row < grid.height && passes.includes(1); row++) {
    let count = 0;
    const [first, end] = grid.extents[row];
    for (const [from, to] of within(row))
      count = collect(cells, passes, row * width, Math.max(first, from), Math.min(end, to), scratch, count);
    ends[row + 1] = ends[row] + count;
    if (ends[row + 1] > columns.length) columns = doubled(columns);
    if (count > 0) columns.set(scratch.subarray(0, count), ends[row]);
  }
  const column = columns.subarray(0, ends[grid.height]);
  const found = { row: new Uint32Array(column.length), column, value: new Uint32Array(column.length) };
  for (let row = 0; row < grid.height; row++) describe(cells, row, width, ends[row], ends[row + 1], found);
  return found;
}

function doubled(numbers: Uint32Array): Uint32Array<ArrayBuffer> {
  const larger = new Uint32Array(numbers.length * 2);
  larger.set(numbers);
  return larger;
}

/** Writes every column and moves on only past those that pass, which spares the processor a guess at each. */
function collect(
  cells: Codes,
  passes: Uint8Array,
  start: number,
  from: number,
  to: number,
  columns: Uint32Array,
  at: number,
): number {
  for (let column = from; column < to; column++) {
    columns[at] = column;
    at += passes[cells[start + column]];
  }
  return at;
}

function describe(cells: Codes, row: number, width: number, from: number, to: number, found: FoundCells): void {
  const { column, value } = found;
  found.row.fill(row, from, to);
  for (let at = from; at < to; at++) value[at] = cells[row * width + column[at]] - 1;
}
