/*
 * Counting rules 3 and 4, over plain arrays.
 *
 * A cell is a pupil's week. Its 14 sessions are the bits of one integer, so a whole school's cells fit in the
 * processor's cache, and a repeat is a bit that is set twice. A slot is a cell and one of its sessions.
 */
import { InputError, formatCount, groupRows } from "rollcall-etl";
import type { Codes } from "../codes.ts";
import { mondayOf } from "../dates.ts";
import { FLAGS } from "../marks.ts";
import type { Register } from "./register.ts";

/** Twenty years of 60,000 pupils at one school. */
const MAX_CELLS = 2 ** 26;
const MORNINGS = 0b01010101010101;

/** A count of up to 14 fits in 4 bits, so one addition updates all of a cell's totals. */
export const COUNTER_BITS = 4;
export const SESSIONS_COUNTER = FLAGS.length;

const asCounters = (bits: number): number =>
  FLAGS.reduce((packed, _, i) => packed | (((bits >> i) & 1) << (i * COUNTER_BITS)), 0);

export interface Tally {
  /** Sorted. */
  pupilKeys: string[];
  mondays: number[];
  /** For each cell with a counted session: positions in those two lists, its packed totals, and its blind flags. */
  cells: Record<"pupil" | "week" | "totals" | "blind", Uint32Array>;
  /** The positions that `cells` uses. */
  pupilsSeen: number[];
  weeksSeen: number[];
  /** Rows that fail rule 2, and rows whose copies disagree. */
  bad: number[];
  conflicting: number[];
  collapsed: number;
  halfDays: number;
  /** For each entry, how many sound rows have it. */
  uses: Uint32Array;
  lastPossibleDay: number | null;
}

/** What each dictionary position adds to a slot. A negative one makes the row bad. */
type Offsets = Record<"pupil" | "date" | "entry", Int32Array>;

/** By cell: the sessions seen, those seen twice, and those that are possible; the packed totals; the blind flags. */
type Grid = Record<"seen" | "repeated" | "possible", Uint16Array> & Record<"totals" | "blind", Uint32Array>;

export function tallySessions(register: Register): Tally {
  const distinct = <Value>(values: (Value | null)[]): Value[] => [...new Set(values)].filter((value) => value !== null);
  const pupilKeys = distinct(register.pupils.map(({ key }) => key)).sort();
  const mondays = distinct(register.dates.map(({ day }) => (day === null ? null : mondayOf(day)))).sort(
    (a, b) => a - b,
  );
  const size = pupilKeys.length * mondays.length;
  if (size > MAX_CELLS) {
    throw new InputError(
      `One school has ${formatCount(pupilKeys.length)} pupils over ${mondays.length} weeks, more than can be counted. Check that studentkey identifies a pupil.`,
    );
  }
  const grid: Grid = {
    seen: new Uint16Array(size),
    repeated: new Uint16Array(size),
    possible: new Uint16Array(size),
    totals: new Uint32Array(size),
    blind: new Uint32Array(size),
  };
  const uses = new Uint32Array(register.entries.length);
  const slots = markSlots(register, offsetsOf(register, pupilKeys, mondays), grid, uses);

  const totalsOf = Uint32Array.from(
    register.entries,
    ({ bits }) => asCounters(bits) | (1 << (SESSIONS_COUNTER * COUNTER_BITS)),
  );
  const blindOf = Uint32Array.from(register.entries, ({ blind }) => asCounters(blind));
  const suspects = countSingles(slots, register.entry, grid, totalsOf, blindOf);
  const copies = groupRows(suspects, (row) => slots[row]);
  const bad = copies.get(-1) ?? [];
  copies.delete(-1);

  const signatureOf = (row: number): string => register.entries[register.entry[row]].signature;
  const conflicting: number[] = [];
  let collapsed = 0;
  for (const [slot, rows] of copies) {
    if (rows.every((row) => signatureOf(row) === signatureOf(rows[0]))) {
      count(grid, slot, totalsOf[register.entry[rows[0]]], blindOf[register.entry[rows[0]]]);
      collapsed += rows.length - 1;
    } else {
      grid.seen[slot >> 4] &= ~(1 << (slot & 15));
      for (const row of rows) conflicting.push(row);
    }
  }
  return { pupilKeys, mondays, bad, conflicting, collapsed, uses, ...readGrid(grid, mondays) };
}

function offsetsOf({ pupils, dates, entries }: Register, pupilKeys: string[], mondays: number[]): Offsets {
  const pupilAt = new Map(pupilKeys.map((key, index) => [key, index]));
  const weekAt = new Map(mondays.map((monday, index) => [monday, index]));
  return {
    pupil: Int32Array.from(pupils, ({ key }) => (key === null ? -1 : (pupilAt.get(key)! * mondays.length) << 4)),
    date: Int32Array.from(dates, ({ day }) =>
      day === null ? -1 : (weekAt.get(mondayOf(day))! << 4) + (day - mondayOf(day)) * 2,
    ),
    entry: Int32Array.from(entries, ({ reason, isAfternoon }) => (reason ? -1 : Number(isAfternoon))),
  };
}

/** The first pass: each row's slot, or -1 for a bad row. */
function markSlots(
  { pupil, date, entry }: Register,
  offsets: Offsets,
  { seen, repeated }: Grid,
  uses: Uint32Array,
): Int32Array {
  const { pupil: pupilOffsets, date: dateOffsets, entry: entryOffsets } = offsets;
  const slots = new Int32Array(pupil.length);
  for (let row = 0; row < slots.length; row++) {
    const who = pupilOffsets[pupil[row]];
    const when = dateOffsets[date[row]];
    const half = entryOffsets[entry[row]];
    const slot = (who + when + half) | ((who | when | half) >> 31);
    slots[row] = slot;
    if (slot < 0) continue;
    const bit = 1 << (slot & 15);
    repeated[slot >> 4] |= seen[slot >> 4] & bit;
    seen[slot >> 4] |= bit;
    uses[entry[row]]++;
  }
  return slots;
}

/** The second pass: counts every session that has one row, and returns the other rows for a closer look. */
function countSingles(
  slots: Int32Array,
  entry: Codes,
  grid: Grid,
  totalsOf: Uint32Array,
  blindOf: Uint32Array,
): number[] {
  const { repeated } = grid;
  const suspects: number[] = [];
  for (let row = 0; row < slots.length; row++) {
    const slot = slots[row];
    if (slot < 0 || (repeated[slot >> 4] >> (slot & 15)) & 1) suspects.push(row);
    else count(grid, slot, totalsOf[entry[row]], blindOf[entry[row]]);
  }
  return suspects;
}

function count(grid: Grid, slot: number, totals: number, blind: number): void {
  grid.totals[slot >> 4] += totals;
  grid.possible[slot >> 4] |= (totals & 1) << (slot & 15);
  if (blind !== 0) grid.blind[slot >> 4] += blind;
}

function readGrid(
  { seen, possible, totals, blind }: Grid,
  mondays: number[],
): Pick<Tally, "cells" | "pupilsSeen" | "weeksSeen" | "halfDays" | "lastPossibleDay"> {
  const column = (): Uint32Array => new Uint32Array(seen.length);
  const cells = { pupil: column(), week: column(), totals: column(), blind: column() };
  const [seenInWeek, possibleInWeek] = [new Uint16Array(mondays.length), new Uint16Array(mondays.length)];
  const pupilsSeen: number[] = [];
  let [filled, halfDays] = [0, 0];
  for (let cell = 0, pupil = 0; cell < seen.length; pupil++) {
    const before = filled;
    for (let week = 0; week < mondays.length; week++, cell++) {
      if (seen[cell] === 0) continue;
      for (let lone = (seen[cell] ^ (seen[cell] >> 1)) & MORNINGS; lone !== 0; lone &= lone - 1) halfDays++;
      seenInWeek[week] |= seen[cell];
      possibleInWeek[week] |= possible[cell];
      cells.pupil[filled] = pupil;
      cells.week[filled] = week;
      cells.totals[filled] = totals[cell];
      cells.blind[filled++] = blind[cell];
    }
    if (filled > before) pupilsSeen.push(pupil);
  }
  for (const name of ["pupil", "week", "totals", "blind"] as const) cells[name] = cells[name].subarray(0, filled);
  const lastWeek = possibleInWeek.findLastIndex(Boolean);
  const lastPossibleDay = lastWeek < 0 ? null : mondays[lastWeek] + ((31 - Math.clz32(possibleInWeek[lastWeek])) >> 1);
  return {
    cells,
    pupilsSeen,
    weeksSeen: [...mondays.keys()].filter((week) => seenInWeek[week]),
    halfDays,
    lastPossibleDay,
  };
}
