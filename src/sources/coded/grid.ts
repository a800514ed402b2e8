import type { DataFrame } from "nodejs-polars";
import { seriesOf } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { type Codes, newCodes } from "./field.ts";
import { codesOf } from "./unpack.ts";

/** A table of a few distinct values, a byte or so to a cell, row after row. A cell holds `values[code - 1]`, or 0. */
export interface Grid<Value> {
  cells: Codes;
  height: number;
  width: number;
  values: Value[];
  /** For each row, the columns that hold all its cells, so that no pass goes over the empty ones on either side. */
  extents: [from: number, to: number][];
}

/** A field's codes, and what each of its records gives: a position, or -1 to keep its rows out of the grid. */
export interface Placing {
  codes: Codes;
  positions: number[];
}

export interface GridPlan<Value> extends Omit<Grid<Value>, "cells" | "extents"> {
  row: Placing;
  column: Placing;
  /** The positions are in `values`. Each record can also shift its rows along by some columns. */
  value: Placing & { shifts: number[] };
  /** Two source rows in one cell agree if this is the same for both. The earlier of `values` then stays. */
  identityOf(value: Value): string;
}

export interface Filled<Value> {
  grid: Grid<Value>;
  /** The position in the plan of each of the grid's rows. A row with no cell is left out. */
  rows: number[];
  /** In order, the source rows that were kept out, and those that disagree over a cell, which is left empty. */
  rejected: Uint32Array;
  /** How many source rows agreed with one that is in the grid. */
  collapsed: number;
}

/** By record: what it adds to a cell's index, or a negative number. */
type Offsets = Record<"row" | "column" | "value", { codes: Codes; offsets: Int32Array }>;

/** Puts each source row in its cell. Repeats meet there, so they are found without sorting or hashing. */
export function fillGrid<Value>({
  height,
  width,
  values,
  row,
  column,
  value,
  identityOf,
}: GridPlan<Value>): Filled<Value> {
  const cells = newCodes(height * width, values.length + 1);
  const offsets: Offsets = {
    row: { codes: row.codes, offsets: Int32Array.from(row.positions, (at) => (at < 0 ? -1 : at * width)) },
    column: { codes: column.codes, offsets: Int32Array.from(column.positions) },
    value: {
      codes: value.codes,
      offsets: Int32Array.from(value.positions, (at, i) => (at < 0 ? -1 : value.shifts[i])),
    },
  };
  const identities = new Map(values.map((one, i) => [identityOf(one), i]));
  const identityByCode = Int32Array.from([-1, ...values.map((one) => identities.get(identityOf(one))!)]);
  const codeOf = Int32Array.from(value.positions, (at) => at + 1);
  const disputed = new Int32Array((cells.length >> 5) + 1);
  const repeats: number[] = [];
  const isClean = place(offsets, codeOf, identityByCode, cells, disputed, repeats);
  const rejected = isClean ? [] : reject(offsets, cells, disputed);
  const collapsed = repeats.reduce((count, cell) => count + Number(cells[cell] !== 0), 0);
  return { ...withoutEmptyRows({ cells, height, width, values }), rejected: Uint32Array.from(rejected), collapsed };
}

function place(
  by: Offsets,
  codeOf: Int32Array,
  identities: Int32Array,
  cells: Codes,
  disputed: Int32Array,
  repeats: number[],
): boolean {
  const { codes: rows, offsets: rowOffsets } = by.row;
  const { codes: columns, offsets: columnOffsets } = by.column;
  const { codes: values, offsets: valueOffsets } = by.value;
  let faults = 0;
  for (let i = 0; i < rows.length; i++) {
    const a = rowOffsets[rows[i]];
    const b = columnOffsets[columns[i]];
    const c = valueOffsets[values[i]];
    if ((a | b | c) < 0) {
      faults++;
      continue;
    }
    const cell = (a + b + c) | 0;
    const held = cells[cell];
    const code = codeOf[values[i]];
    if (held === 0) cells[cell] = code;
    else if (identities[held] === identities[code]) {
      cells[cell] = Math.min(held, code);
      repeats.push(cell);
    } else {
      disputed[cell >> 5] |= 1 << cell;
      faults++;
    }
  }
  return faults === 0;
}

function reject(by: Offsets, cells: Codes, disputed: Int32Array): number[] {
  const { codes: rows, offsets: rowOffsets } = by.row;
  const { codes: columns, offsets: columnOffsets } = by.column;
  const { codes: values, offsets: valueOffsets } = by.value;
  const rejected: number[] = [];
  for (let i = 0; i < rows.length; i++) {
    const a = rowOffsets[rows[i]];
    const b = columnOffsets[columns[i]];
    const c = valueOffsets[values[i]];
    const cell = (a + b + c) | 0;
    if ((a | b | c) >= 0) {
      if ((disputed[cell >> 5] & (1 << cell)) === 0) continue;
      cells[cell] = 0;
    }
    rejected.push(i);
  }
  return rejected;
}

function withoutEmptyRows<Value>(grid: Omit<Grid<Value>, "extents">): Pick<Filled<Value>, "grid" | "rows"> {
  const { cells, width } = grid;
  const rows: number[] = [];
  const extents: Grid<Value>["extents"] = [];
  for (let row = 0; row < grid.height; row++) {
    const [from, to] = extentOf(cells, row * width, width);
    if (from === to) continue;
    if (rows.length < row) cells.copyWithin(rows.length * width, row * width, (row + 1) * width);
    rows.push(row);
    extents.push([from, to]);
  }
  return { grid: { ...grid, height: rows.length, cells: cells.subarray(0, rows.length * width), extents }, rows };
}

function extentOf(cells: Codes, start: number, width: number): [from: number, to: number] {
  let from = 0;
  let to = width;
  while (from < to && cells[start + from] === 0) from++;
  while (from < to && cells[start + to - 1] === 0) to--;
  return [from, to];
}

/** A grid as frames, for a task to return. Its values must be plain JSON. */
export type PackedGrid = Record<"cells" | "legend", DataFrame>;

export const packGrid = ({ cells, ...legend }: Grid<unknown>): PackedGrid => ({
  cells: pl.Series("cell", cells).toFrame(),
  legend: seriesOf("legend", "text", [JSON.stringify(legend)]).toFrame(),
});

export const unpackGrid = <Value>({ cells, legend }: PackedGrid): Grid<Value> => ({
  ...(JSON.parse(legend.toSeries(0).get(0) as string) as Omit<Grid<Value>, "cells">),
  cells: codesOf(cells.toSeries(0)),
});
