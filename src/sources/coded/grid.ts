import type { DataFrame } from "nodejs-polars";
import type { Arrays } from "../../dag/types.ts";
import { seriesOf } from "../../support/frames.ts";
import { type Cells, type Exceptions, findExceptions } from "./exceptions.ts";
import { type CodedField, type Codes, newCodes } from "./field.ts";

/** A table of a few distinct values. A cell holds `values[code - 1]`, or 0. */
export interface Grid<Value> extends Cells {
  values: Value[];
  exceptions: Exceptions;
}

/** Where each source row goes. A null in any field keeps it out of the grid. */
export interface GridPlan<Value> {
  /** The grid has a row for each of these keys, in order. */
  row: CodedField<string | null>;
  width: number;
  column: CodedField<number | null>;
  /** What goes in the cell, which must be plain JSON, and by how many columns it is shifted along. */
  cell: CodedField<{ value: Value; shift: number } | null>;
  /** Two source rows in one cell agree if this is the same for both. The value with the shorter JSON then stays. */
  identityOf(value: Value): string;
}

export interface Filled<Value> {
  grid: Grid<Value>;
  /** The key of each of the grid's rows. A key with no cell is left out. */
  keys: string[];
  /** In order, the source rows that were kept out, and those that disagree over a cell, which is left empty. */
  rejected: Uint32Array;
  /** How many source rows agreed with one that is in the grid. */
  collapsed: number;
}

/** By record: what it adds to a cell's index, or a negative number. */
type Offsets = Record<"row" | "column" | "value", { codes: Codes; offsets: Int32Array }>;

/** Puts each source row in its cell. Repeats meet there, so they are found without sorting or hashing. */
export function fillGrid<Value>({ row, width, column, cell, identityOf }: GridPlan<Value>): Filled<Value> {
  // Sorted, so that the order of the source's rows makes no difference.
  const keys = numbered(row.records, byText);
  const texts = cell.records.map((one) => one && JSON.stringify(one.value));
  const numberOf = numbered(texts, (a, b) => a.length - b.length || byText(a, b));
  const values = [...numberOf.keys()].map((json) => JSON.parse(json) as Value);
  const cells = newCodes(keys.size * width, values.length + 1);
  const offsets: Offsets = {
    row: offsetsOf(row, (key) => keys.get(key)! * width),
    column: offsetsOf(column, (at) => at),
    value: offsetsOf(cell, ({ shift }) => shift),
  };
  const identities = new Map(values.map((one, i) => [identityOf(one), i]));
  const identityByCode = Int32Array.from([-1, ...values.map((one) => identities.get(identityOf(one))!)]);
  const codeOf = Int32Array.from(texts, (json) => (json === null ? 0 : numberOf.get(json)! + 1));
  const disputed = new Int32Array((cells.length >> 5) + 1);
  const repeats: number[] = [];
  const isClean = place(offsets, codeOf, identityByCode, cells, disputed, repeats);
  const rejected = isClean ? [] : reject(offsets, cells, disputed);
  const collapsed = repeats.reduce((count, at) => count + Number(cells[at] !== 0), 0);
  return {
    ...withoutEmptyRows(cells, width, values, [...keys.keys()]),
    rejected: Uint32Array.from(rejected),
    collapsed,
  };
}

const byText = (a: string, b: string): number => (a < b ? -1 : 1);

const numbered = (texts: (string | null)[], order: typeof byText): Map<string, number> =>
  new Map([...new Set(texts.flatMap((text) => text ?? []))].sort(order).map((text, at) => [text, at]));

const offsetsOf = <Record>(
  { codes, records }: CodedField<Record | null>,
  offsetOf: (record: Record) => number,
): Offsets["row"] => ({
  codes,
  offsets: Int32Array.from(records, (record) => (record === null ? -1 : offsetOf(record))),
});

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

function withoutEmptyRows<Value>(
  cells: Codes,
  width: number,
  values: Value[],
  all: string[],
): Pick<Filled<Value>, "grid" | "keys"> {
  const keys: string[] = [];
  const extents: Grid<Value>["extents"] = [];
  for (const [row, key] of all.entries()) {
    const [from, to] = extentOf(cells, row * width, width);
    if (from === to) continue;
    if (keys.length < row) cells.copyWithin(keys.length * width, row * width, (row + 1) * width);
    keys.push(key);
    extents.push([from, to]);
  }
  const [kept, height] = [cells.subarray(0, keys.length * width), keys.length];
  const exceptions = findExceptions({ cells: kept, height, width, extents });
  return { grid: { cells: kept, height, width, extents, values, exceptions }, keys };
}

function extentOf(cells: Codes, start: number, width: number): [from: number, to: number] {
  let from = 0;
  let to = width;
  while (from < to && cells[start + from] === 0) from++;
  while (from < to && cells[start + to - 1] === 0) to--;
  return [from, to];
}

/** A grid for a task to return. Its values must be plain JSON. */
export type PackedGrid = { cells: Arrays; legend: DataFrame };

export const packGrid = ({ cells, exceptions: { usual, columns, starts }, ...legend }: Grid<unknown>): PackedGrid => ({
  cells: [cells, usual, columns, starts],
  legend: seriesOf("legend", "text", [JSON.stringify(legend)]).toFrame(),
});

export function unpackGrid<Value>({ cells: [cells, usual, columns, starts], legend }: PackedGrid): Grid<Value> {
  const { height, width, extents, values } = JSON.parse(legend.toSeries(0).get(0) as string) as Grid<Value>;
  return { cells, height, width, extents, values, exceptions: { usual, columns, starts } as Exceptions };
}
