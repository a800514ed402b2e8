import type { CodedColumn } from "../../dag/source.ts";
import type { Codes } from "./field.ts";

/** Codes that run from 0 up to `size`. */
export interface Combined {
  codes: Codes;
  size: number;
}

const TABLE_LIMIT = 2 ** 20;

/** One code for each combination of several columns' codes. */
export function combine(all: CodedColumn[], rows: number): Combined {
  const columns = all.filter(({ values }) => values.length > 1);
  if (columns.length === 1) return { codes: columns[0].codes, size: columns[0].values.length };
  const codes = new Uint32Array(rows);
  let size = 1;
  for (let i = 0; i < columns.length; i++) {
    const [first, second] = [columns[i], columns[i + 1]];
    if (second && size * first.values.length * second.values.length <= TABLE_LIMIT) {
      appendTwoDigits(codes, first.codes, first.values.length, second.codes, second.values.length);
      size *= first.values.length * second.values.length;
      i++;
    } else if (size * first.values.length <= TABLE_LIMIT) {
      appendDigit(codes, first.codes, first.values.length);
      size *= first.values.length;
    } else {
      size = numberPairs(codes, size, first.codes, first.values.length);
    }
  }
  return { codes, size };
}

function appendDigit(codes: Uint32Array, digits: Codes, radix: number): void {
  for (let row = 0; row < codes.length; row++) codes[row] = Math.imul(codes[row], radix) + digits[row];
}

function appendTwoDigits(codes: Uint32Array, a: Codes, aRadix: number, b: Codes, bRadix: number): void {
  for (let row = 0; row < codes.length; row++)
    codes[row] = Math.imul(Math.imul(codes[row], aRadix) + a[row], bRadix) + b[row];
}

/** With too many possible pairs to leave room for them all, only those that occur are numbered. */
function numberPairs(codes: Uint32Array, size: number, digits: Codes, radix: number): number {
  const seen = new Map<number, number>();
  // One column often decides the other, as a key does its details, so each code's last pair saves most look-ups.
  const [lastDigit, lastNumber] = [new Int32Array(size).fill(-1), new Uint32Array(size)];
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (lastDigit[code] !== digits[row]) {
      const pair = code * radix + digits[row];
      if (!seen.has(pair)) seen.set(pair, seen.size);
      lastDigit[code] = digits[row];
      lastNumber[code] = seen.get(pair)!;
    }
    codes[row] = lastNumber[code];
  }
  return seen.size;
}

/** The rows that hold each value of a text column. A column with one value needs no list: that is `undefined`. */
export function rowsByValue({ codes, values }: CodedColumn): Map<string, Uint32Array | undefined> {
  const keys = [...new Set(values.map((value) => String(value ?? "")))];
  if (keys.length === 1) return new Map([[keys[0], undefined]]);
  const positions = new Map(keys.map((key, index) => [key, index]));
  const groupOf = Uint32Array.from(values, (value) => positions.get(String(value ?? ""))!);
  const ends = new Uint32Array(keys.length + 1);
  countGroups(codes, groupOf, ends.subarray(1));
  for (let group = 0; group < keys.length; group++) ends[group + 1] += ends[group];
  const rows = sortRows(codes, groupOf, ends.slice());
  return new Map(
    keys.flatMap((key, group) =>
      ends[group + 1] > ends[group] ? [[key, rows.subarray(ends[group], ends[group + 1])]] : [],
    ),
  );
}

function countGroups(codes: Codes, groupOf: Uint32Array, sizes: Uint32Array): void {
  for (let row = 0; row < codes.length; row++) sizes[groupOf[codes[row]]]++;
}

function sortRows(codes: Codes, groupOf: Uint32Array, next: Uint32Array): Uint32Array {
  const rows = new Uint32Array(codes.length);
  for (let row = 0; row < codes.length; row++) rows[next[groupOf[codes[row]]]++] = row;
  return rows;
}
