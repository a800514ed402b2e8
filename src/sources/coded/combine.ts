import type { CodedColumn } from "../../dag/source.ts";
import { type Codes, newCodes } from "./field.ts";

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
  const codes = newCodes(
    rows,
    columns.reduce((most, { values }) => most * values.length, 1),
  );
  let size = 1;
  while (columns.length > 0) {
    const digits: Digit[] = [];
    while (digits.length < 4 && columns.length > 0 && size * columns[0].values.length <= TABLE_LIMIT) {
      const column = columns.shift()!;
      digits.push([column.codes, size]);
      size *= column.values.length;
    }
    if (digits.length > 0) addDigits(codes, digits);
    else size = numberPairs(codes, size, columns.shift()!);
  }
  return { codes, size };
}

type Digit = [codes: Codes, weight: number];

/** Up to four in one pass, since the passes cost more than the sums. */
function addDigits(codes: Codes, digits: Digit[]): void {
  const none: Digit = [digits[0][0], 0];
  const [[a, aWeight], [b, bWeight] = none, [c, cWeight] = none, [d, dWeight] = none] = digits;
  const { imul } = Math;
  for (let row = 0; row < codes.length; row++)
    codes[row] += imul(a[row], aWeight) + imul(b[row], bWeight) + imul(c[row], cWeight) + imul(d[row], dWeight);
}

/** With too many possible pairs to leave room for them all, only those that occur are numbered. */
function numberPairs(codes: Codes, size: number, { codes: digits, values }: CodedColumn): number {
  const seen = new Map<number, number>();
  // One column often decides the other, as a key does its details, so each code's last pair saves most look-ups.
  const [lastDigit, lastNumber] = [new Int32Array(size).fill(-1), new Uint32Array(size)];
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (lastDigit[code] !== digits[row]) {
      const pair = code * values.length + digits[row];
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
