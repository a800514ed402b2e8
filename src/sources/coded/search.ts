import { type Exceptions, doubled } from "./exceptions.ts";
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
  const { cells, width, exceptions } = grid;
  const passes = passing(grid, test);
  const ends = new Uint32Array(grid.height + 1);
  let columns = new Uint32Array(width + 1);
  const isRare = exceptions.usual.every((code) => passes[code] === 0);
  const height = passes.includes(1) ? grid.height : 0;
  for (let row = 0, count = 0; row < height; ends[++row] = count) {
    if (count + width >= columns.length) columns = doubled(columns);
    const start = row * width;
    for (const range of within(row)) {
      const from = Math.max(grid.extents[row][0], range[0]);
      const to = Math.min(grid.extents[row][1], range[1]);
      if (!isRare) count = collect(cells, passes, start, from, to, columns, count);
      else if (from < to) count = collectRare(cells, passes, start, from, to, columns, count, exceptions, row);
    }
  }
  const column = columns.subarray(0, ends[grid.height]);
  const found = { row: new Uint32Array(column.length), column, value: new Uint32Array(column.length) };
  for (let row = 0; row < height; row++) describe(cells, row, width, ends[row], ends[row + 1], found);
  return found;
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

/** The same, among a row's exceptions alone. */
function collectRare(
  cells: Codes,
  passes: Uint8Array,
  start: number,
  from: number,
  to: number,
  found: Uint32Array,
  at: number,
  { columns, starts }: Exceptions,
  row: number,
): number {
  for (let i = starts[row]; i < starts[row + 1] && columns[i] < to; i++) {
    found[at] = columns[i];
    if (columns[i] >= from) at += passes[cells[start + columns[i]]];
  }
  return at;
}

function describe(cells: Codes, row: number, width: number, from: number, to: number, found: FoundCells): void {
  const { column, value } = found;
  for (let at = from; at < to; at++) {
    found.row[at] = row;
    value[at] = cells[row * width + column[at]] - 1;
  }
}
