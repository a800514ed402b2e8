// Counts a grid's cells by group, bin and class.
import type { Grid } from "./grid.ts";

/** How cells are gathered: their rows into groups, and their columns into bins. */
export interface Grouping {
  /** For each column. A bin's columns are next to each other. */
  bins: ArrayLike<number>;
  /** For each column, where a row's group can differ from one stretch of columns to the next. */
  periods?: ArrayLike<number>;
  groups: number;
  /** Negative leaves the row out. */
  groupOf(row: number, period: number): number;
}

/** Neighbouring columns with one key. */
interface Run {
  key: number;
  from: number;
  to: number;
}

export function runsOf(keys: ArrayLike<number>): Run[] {
  const runs: Run[] = [];
  for (let at = 0; at < keys.length; at++) {
    if (at > 0 && keys[at] === keys[at - 1]) runs[runs.length - 1].to++;
    else runs.push({ key: keys[at], from: at, to: at + 1 });
  }
  return runs;
}

export const sizeOf = (bins: ArrayLike<number>): number =>
  Array.from(bins).reduce((most, bin) => Math.max(most, bin + 1), 0);

/** Some of a row's columns, in which it has one group. */
export interface Stretch {
  row: number;
  from: number;
  to: number;
  group: number;
}

/** In order of row and then column. */
export function stretchesOf({ width, extents }: Grid<unknown>, { periods, groupOf }: Grouping): Stretch[] {
  const runs = periods ? runsOf(periods) : [{ key: 0, from: 0, to: width }];
  const stretches: Stretch[] = [];
  for (let row = 0; row < extents.length; row++) {
    for (let i = 0; i < runs.length; i++) {
      const from = Math.max(extents[row][0], runs[i].from);
      const to = Math.min(extents[row][1], runs[i].to);
      const group = from < to ? groupOf(row, runs[i].key) : -1;
      if (group >= 0) stretches.push({ row, from, to, group });
    }
  }
  return stretches;
}

/** By group, then bin, then class. Every cell is first taken to be the usual one, and then the exceptions are moved. */
export function tallyClasses(
  grid: Grid<unknown>,
  classOf: Int32Array,
  classes: number,
  grouping: Grouping,
): Int32Array {
  const groupSize = sizeOf(grouping.bins) * classes;
  const tallies = new Int32Array(grouping.groups * groupSize);
  const offsets = Int32Array.from(grouping.bins).map((bin) => bin * classes);
  const usualSlots = offsets.map((offset, column) => offset + classOf[grid.exceptions.usual[column]]);
  const stretches = stretchesOf(grid, grouping);
  tallyUsual(
    stretches.toSorted((a, b) => a.group - b.group),
    usualSlots,
    tallies,
    groupSize,
  );
  moveExceptions(grid, stretches, classOf, offsets, usualSlots, tallies, groupSize);
  return tallies;
}

function moveExceptions(
  { cells, width, exceptions: { columns, starts } }: Grid<unknown>,
  stretches: Stretch[],
  classOf: Int32Array,
  offsets: Int32Array,
  usualSlots: Int32Array,
  tallies: Int32Array,
  groupSize: number,
): void {
  for (let i = 0, at = 0; i < stretches.length; i++) {
    const { row, from, to, group } = stretches[i];
    const base = group * groupSize;
    for (at = Math.max(at, starts[row]); at < starts[row + 1] && columns[at] < to; at++) {
      const column = columns[at];
      if (column < from) continue;
      tallies[base + usualSlots[column]]--;
      tallies[base + offsets[column] + classOf[cells[row * width + column]]]++;
    }
  }
}

/** Each stretch is noted where it starts and stops, and one pass for each group then adds up how many cover each run. */
function tallyUsual(byGroup: Stretch[], slots: Int32Array, tallies: Int32Array, groupSize: number): void {
  const runs = runsOf(slots);
  const runAt = new Int32Array(slots.length);
  runs.forEach(({ from, to }, run) => runAt.fill(run, from, to));
  const steps = new Int32Array(runs.length + 1);
  for (let i = 0; i < byGroup.length; i++) {
    const { from, to, group } = byGroup[i];
    const first = runAt[from];
    const last = runAt[to - 1];
    const base = group * groupSize;
    steps[first]++;
    steps[last + 1]--;
    tallies[base + runs[first].key] -= from - runs[first].from;
    tallies[base + runs[last].key] -= runs[last].to - to;
    if (byGroup[i + 1]?.group === group) continue;
    for (let run = 0, covering = 0; run < runs.length; run++)
      tallies[base + runs[run].key] += (covering += steps[run]) * (runs[run].to - runs[run].from);
    steps.fill(0);
  }
}
