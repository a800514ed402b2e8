import type { Codes } from "./field.ts";
import type { Grid } from "./grid.ts";
import { passing } from "./search.ts";
import { type Grouping, runsOf, sizeOf, stretchesOf, tallyClasses } from "./tally.ts";

/** One position for each group and bin that has a cell, in that order. */
export interface Sums<Measure extends string> {
  group: Uint32Array;
  bin: Uint32Array;
  /** How many of the cells pass each measure's test. */
  counts: Record<Measure, Int32Array>;
}

/** A group-by over a grid: one pass, however many measures there are. */
export function sumCells<Value, Measure extends string>(
  grid: Grid<Value>,
  measures: Record<Measure, (value: Value) => boolean>,
  grouping: Grouping,
  isWanted: (value: Value) => boolean = () => true,
): Sums<Measure> {
  const names = Object.keys(measures) as Measure[];
  // Values that every test treats alike are counted as one class. Class 0 is the empty cell.
  const patterns = grid.values.map((value) =>
    [isWanted, ...names.map((name) => measures[name])].map((test) => Number(test(value))).join(""),
  );
  const classes = ["", ...new Set(patterns)];
  const classOf = Int32Array.from([0, ...patterns.map((pattern) => classes.indexOf(pattern))]);
  const passingTest = (test: number): Int32Array =>
    Int32Array.from([...classes.keys()].filter((at) => classes[at][test] === "1"));

  const binCount = sizeOf(grouping.bins);
  const tallies = tallyClasses(grid, classOf, classes.length, grouping);
  const slots = filledSlots(tallies, classes.length, passingTest(0));
  const counts = names.map((name, i) => [name, sumClasses(tallies, classes.length, slots, passingTest(i + 1))]);
  return {
    group: slots.map((slot) => slot / binCount),
    bin: slots.map((slot) => slot % binCount),
    counts: Object.fromEntries(counts),
  };
}

/** One position for each group, bin and key that has a cell, in that order. `value` is that of one of the grid's values with the key. */
export type Counted = Record<"group" | "bin" | "value" | "count", Uint32Array>;

/** A group-by on a key of the cells' values too. Cells whose key is null are left out. */
export function countCells<Value>(
  grid: Grid<Value>,
  keyOf: (value: Value) => string | null,
  grouping: Grouping,
): Counted {
  const keys = grid.values.map(keyOf);
  const examples = new Map(
    keys
      .flatMap((key) => key ?? [])
      .sort()
      .map((key) => [key, keys.indexOf(key)]),
  );
  const classAt = new Map([...examples.keys()].map((key, i) => [key, i + 1]));
  const classOf = Int32Array.from([null, ...keys], (key) => (key === null ? 0 : classAt.get(key)!));
  const [classes, binCount, values] = [examples.size + 1, sizeOf(grouping.bins), [0, ...examples.values()]];
  const tallies = tallyClasses(grid, classOf, classes, grouping);
  const filled: number[] = [];
  for (let at = 0; at < tallies.length; at++) if (tallies[at] !== 0 && at % classes !== 0) filled.push(at);
  const found = Uint32Array.from(filled);
  return {
    group: found.map((at) => at / classes / binCount),
    bin: found.map((at) => (at / classes) % binCount),
    value: found.map((at) => values[at % classes]),
    count: found.map((at) => tallies[at]),
  };
}

function filledSlots(tallies: Int32Array, classes: number, wanted: Int32Array): Uint32Array {
  const slots = new Uint32Array(tallies.length / classes);
  let filled = 0;
  for (let slot = 0; slot < slots.length; slot++) {
    let any = 0;
    for (let i = 0; i < wanted.length; i++) any |= tallies[slot * classes + wanted[i]];
    if (any !== 0) slots[filled++] = slot;
  }
  return slots.slice(0, filled);
}

function sumClasses(tallies: Int32Array, classes: number, slots: Uint32Array, wanted: Int32Array): Int32Array {
  const sums = new Int32Array(slots.length);
  for (const one of wanted) for (let at = 0; at < slots.length; at++) sums[at] += tallies[slots[at] * classes + one];
  return sums;
}

/** How many rows of a group have a cell in a bin that passes a test. No bin may span two periods. */
export function countRows<Value>(
  grid: Grid<Value>,
  test: (value: Value) => boolean,
  grouping: Grouping,
): (group: number, bin: number) => number {
  const [passes, binCount] = [passing(grid, test), sizeOf(grouping.bins)];
  const counts = new Int32Array(grouping.groups * binCount);
  const binOf = Int32Array.from(grouping.bins);
  const endOfBin = new Int32Array(binOf.length);
  for (const { from, to } of runsOf(binOf)) endOfBin.fill(to, from, to);
  for (const { row, from, to, group } of stretchesOf(grid, grouping))
    countBins(grid.cells, row * grid.width, from, to, passes, binOf, endOfBin, counts, group * binCount);
  return (group, bin) => counts[group * binCount + bin];
}

function countBins(
  cells: Codes,
  start: number,
  from: number,
  to: number,
  passes: Uint8Array,
  binOf: Int32Array,
  endOfBin: Int32Array,
  counts: Int32Array,
  base: number,
): void {
  for (let column = from; column < to;) {
    if (passes[cells[start + column]] === 0) column++;
    else {
      counts[base + binOf[column]]++;
      column = endOfBin[column];
    }
  }
}
