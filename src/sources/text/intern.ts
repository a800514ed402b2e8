// Gives each distinct field of a column a code, without making a string of it.
import { randomInt } from "node:crypto";
import { type Codes, newCodes } from "../coded/field.ts";
import { BLOCK_FIELDS, type Block, type Text } from "./scan.ts";

/** Unknown beforehand, so that no file can be made to put all of its values in one slot. */
const SEED = randomInt(2 ** 30);
const GOLDEN = 0x9e3779b1 | 0;

const blockCodes = new Int32Array(BLOCK_FIELDS);

export interface Interned {
  codes: Codes;
  /** How many codes there are. Appended values have none. */
  rows: number;
  /** The distinct values, each followed by a NUL, which text never holds. */
  bytes: DataView;
  /** Where each value starts in `bytes`, and after them where the next will. */
  starts: Int32Array;
  size: number;
  /** An open hash table, of pairs: a value's hash, and its code plus one. */
  slots: Int32Array;
  /** Pairs of a short value and its code, for those seen lately. */
  shortCodes: Int32Array;
  /** The code of the last longer value that started and ended in a certain way. */
  guesses: Uint16Array;
}

export const newInterned = (): Interned => ({
  codes: new Uint8Array(),
  rows: 0,
  bytes: new DataView(new ArrayBuffer(256)),
  starts: new Int32Array(32),
  size: 0,
  slots: new Int32Array(128),
  shortCodes: new Int32Array(512),
  guesses: new Uint16Array(512),
});

export const bytesHeld = ({ starts, size }: Interned): number => starts[size];

/** Adds the field at one position of each of a block's rows. */
export function internFields({ words }: Text, { edges, rows, width }: Block, position: number, column: Interned): void {
  for (let row = 0, edge = position * 2; row < rows; row++, edge += width * 2) {
    const start = edges[edge];
    const length = edges[edge + 1] - start;
    blockCodes[row] = length < 4 ? shortCode(words, start, length, column) : longCode(words, start, length, column);
  }
  if (column.size > 256 ** column.codes.BYTES_PER_ELEMENT || column.rows + rows > column.codes.length) {
    const larger = newCodes(Math.max(column.codes.length, (column.rows + rows) * 2), column.size);
    larger.set(column.codes.subarray(0, column.rows));
    column.codes = larger;
  }
  column.codes.set(blockCodes.subarray(0, rows), column.rows);
  column.rows += rows;
}

/** For a column whose values seldom repeat: each row's is kept as a new one, with no looking. */
export function appendFields({ words }: Text, { edges, rows, width }: Block, position: number, column: Interned): void {
  for (let row = 0, edge = position * 2; row < rows; row++, edge += width * 2)
    append(words, edges[edge], edges[edge + 1] - edges[edge], column);
}

/** Up to three bytes are their own key. It is inverted, so that an empty field is not taken for an empty slot. */
function shortCode(words: DataView, start: number, length: number, column: Interned): number {
  const key = ~(words.getInt32(start, true) & ((1 << (length << 3)) - 1));
  const { shortCodes } = column;
  const slot = (Math.imul(key, GOLDEN) >>> 24) << 1;
  if (shortCodes[slot] !== key) {
    shortCodes[slot] = key;
    shortCodes[slot + 1] = codeOf(words, start, length, column);
  }
  return shortCodes[slot + 1];
}

/** Checking a guess costs less than hashing every byte. */
function longCode(words: DataView, start: number, length: number, column: Interned): number {
  const { guesses, starts, bytes } = column;
  const last = words.getInt32(start + length - 4, true);
  const slot = (Math.imul(mix(words.getInt32(start, true)) ^ last, GOLDEN) >>> 16) & (guesses.length - 1);
  const guess = guesses[slot];
  const from = starts[guess];
  let isRight = guess < column.size && starts[guess + 1] - from === length + 1;
  let at = 0;
  // Floats are the widest values that are quick to compare. Without NULs, no two spellings are equal as floats.
  for (; isRight && at + 8 <= length; at += 8)
    isRight = bytes.getFloat64(from + at, true) === words.getFloat64(start + at, true);
  isRight &&= at + 4 >= length || bytes.getInt32(from + at, true) === words.getInt32(start + at, true);
  if (isRight && bytes.getInt32(from + length - 4, true) === last) return guess;
  return (guesses[slot] = codeOf(words, start, length, column));
}

function codeOf(words: DataView, start: number, length: number, column: Interned): number {
  const whole = length & ~3;
  const tail = words.getInt32(start + whole, true) & ((1 << ((length & 3) << 3)) - 1);
  let hash = SEED;
  for (let at = 0; at < whole; at += 4) hash = mix(hash ^ words.getInt32(start + at, true));
  hash = mix(hash ^ tail);

  const { slots, starts, bytes } = column;
  const mask = slots.length - 2;
  for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
    const code = slots[slot + 1] - 1;
    if (code < 0) return add(words, start, length, hash, slot, column);
    if (slots[slot] !== hash || starts[code + 1] - starts[code] !== length + 1) continue;
    // Each step of the hash can be undone, so where the whole words agree, the tails do too.
    let at = 0;
    for (const from = starts[code]; at < whole && bytes.getInt32(from + at, true) === words.getInt32(start + at, true);)
      at += 4;
    if (at === whole) return code;
  }
}

function mix(value: number): number {
  const product = Math.imul(value, GOLDEN);
  return product ^ (product >>> 15);
}

function append(words: DataView, start: number, length: number, column: Interned): number {
  const code = column.size++;
  const from = column.starts[code];
  if (from + length + 4 > column.bytes.byteLength) {
    column.bytes = new DataView(grown(new Int32Array(column.bytes.buffer), (from + length + 4) >> 1).buffer);
  }
  const { bytes } = column;
  for (let at = 0; at < length; at += 4) bytes.setInt32(from + at, words.getInt32(start + at, true), true);
  bytes.setUint8(from + length, 0);
  if (code + 2 > column.starts.length) column.starts = grown(column.starts, code * 4);
  column.starts[code + 1] = from + length + 1;
  return code;
}

function add(words: DataView, start: number, length: number, hash: number, slot: number, column: Interned): number {
  const code = append(words, start, length, column);
  column.slots[slot] = hash;
  column.slots[slot + 1] = code + 1;
  if (column.size * 4 > column.slots.length) {
    column.slots = rehashed(column.slots);
    column.guesses = new Uint16Array(Math.min(2 ** 16, column.slots.length * 4));
  }
  return code;
}

export function grown(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}

function rehashed(slots: Int32Array): Int32Array {
  const larger = new Int32Array(slots.length * 4);
  const mask = larger.length - 2;
  for (let old = 0; old < slots.length; old += 2) {
    if (slots[old + 1] === 0) continue;
    let slot = slots[old] & mask;
    while (larger[slot + 1] !== 0) slot = (slot + 2) & mask;
    larger[slot] = slots[old];
    larger[slot + 1] = slots[old + 1];
  }
  return larger;
}
