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
}

/** A field's codes, and what each of its records gives: a position, or -1 to keep its rows out of the grid. */
export interface Placing {
  codes: Codes;
  positions: number[];
}

export interface GridPlan<Value> extends Omit<Grid<Value>, "cells"> {
  row: Placing;
  column: Placing;
  /** The positions are in `values`. Each record can also shift its rows along by some columns. */
  value: Placing & { shifts: number[] };
  /** Two source rows in one cell agree if this is the same for both. The earlier of `values` then stays. */
  identityOf(value: Value): string;
}

export interface Filled<Value> {
  grid: Grid<Value>;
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
  return { grid: { cells, height, width, values }, rejected: Uint32Array.from(rejected), collapsed };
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

/** Keeps only some rows, given in order. The grid that is passed in is used up. */
export function keepRows<Value>(grid: Grid<Value>, rows: number[]): Grid<Value> {
  const { cells, width } = grid;
  for (const [to, from] of rows.entries())
    if (to < from) cells.copyWithin(to * width, from * width, (from + 1) * width);
  return { ...grid, height: rows.length, cells: cells.subarray(0, rows.length * width) };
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
