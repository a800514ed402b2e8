import type { CodedColumn } from "../../dag/source.ts";

export type Codes = CodedColumn["codes"];

/** Row `i` holds `records[codes[i]]`, so a rule is worked out once for each record, however many rows have it. */
export interface CodedField<Record> {
  codes: Codes;
  records: Record[];
}

/** The same rows, with something worked out from each record. */
export const mapField = <From, To>(
  { codes, records }: CodedField<From>,
  convert: (record: From) => To,
): CodedField<To> => ({
  codes,
  records: records.map(convert),
});

/** The narrowest array that can hold codes below `size`. */
export const newCodes = (length: number, size: number): Codes =>
  size <= 2 ** 8 ? new Uint8Array(length) : size <= 2 ** 16 ? new Uint16Array(length) : new Uint32Array(length);

/** The same codes, copied only if their array cannot hold codes below `size`. */
export function widened(codes: Codes, size: number): Codes {
  if (size <= 2 ** (8 * codes.BYTES_PER_ELEMENT)) return codes;
  const wider = newCodes(codes.length, size);
  wider.set(codes);
  return wider;
}

/** For each record of one field, which of up to eight tests pass for a record of another that shares a row with it. */
export function foundWith<Other, Name extends string>(
  { codes, records }: CodedField<unknown>,
  other: CodedField<Other>,
  tests: Record<Name, (record: Other) => boolean>,
): Record<Name, boolean>[] {
  const names = Object.keys(tests) as Name[];
  const bitsOf = Uint8Array.from(other.records, (record) =>
    names.reduce((bits, name, i) => bits | (Number(tests[name](record)) << i), 0),
  );
  const found = new Uint8Array(records.length);
  gatherBits(codes, other.codes, bitsOf, found);
  return Array.from(
    found,
    (bits) => Object.fromEntries(names.map((name, i) => [name, Boolean((bits >> i) & 1)])) as Record<Name, boolean>,
  );
}

// The loops over every row are functions of their own, which V8 compiles far better than a loop inside a closure.
function gatherBits(codes: Codes, others: Codes, bitsOf: Uint8Array, found: Uint8Array): void {
  for (let row = 0; row < codes.length; row++) found[codes[row]] |= bitsOf[others[row]];
}

/** A field's records, in falling order of the greatest score that shares a row with each, and then the last met first. */
export function rankRecords<Record>({ codes, records }: CodedField<Record>, scores: CodedField<number>): Record[] {
  const [others, scoreOf] = [scores.codes, Int32Array.from(scores.records)];
  const greatest = new Int32Array(records.length).fill(-1);
  for (let row = 0; row < codes.length; row++) {
    if (scoreOf[others[row]] > greatest[codes[row]]) greatest[codes[row]] = scoreOf[others[row]];
  }
  return [...records.keys()].sort((a, b) => greatest[b] - greatest[a] || b - a).map((code) => records[code]);
}

/** Changes a field's records in some rows only: those where `applies` is true of another field's record. */
export function changeWhere<Record>(
  { codes, records }: CodedField<Record>,
  other: CodedField<unknown>,
  applies: boolean[],
  change: (record: Record) => Record,
): CodedField<Record> {
  if (!applies.includes(true)) return { codes, records };
  const [others, shifts] = [other.codes, Uint32Array.from(applies, (isChanged) => (isChanged ? records.length : 0))];
  const changed = newCodes(codes.length, 2 * records.length);
  for (let row = 0; row < codes.length; row++) changed[row] = codes[row] + shifts[others[row]];
  return { codes: changed, records: [...records, ...records.map(change)] };
}

/** Some of a field's rows. */
export function pickRows<Record>({ codes, records }: CodedField<Record>, rows: Uint32Array): CodedField<Record> {
  const picked = newCodes(rows.length, records.length);
  for (let at = 0; at < rows.length; at++) picked[at] = codes[rows[at]];
  return { codes: picked, records };
}

/** The rows whose record passes a test. */
export function rowsWhere<Record>(
  { codes, records }: CodedField<Record>,
  test: (record: Record) => boolean,
): Uint32Array {
  const passes = records.map(test);
  const rows: number[] = [];
  for (let row = 0; row < codes.length; row++) if (passes[codes[row]]) rows.push(row);
  return Uint32Array.from(rows);
}

/** The records that occur, each with how many rows have it. */
export function tallyRecords<Record>({ codes, records }: CodedField<Record>): [record: Record, rows: number][] {
  const counts = new Uint32Array(records.length);
  countCodes(codes, counts);
  return records.flatMap((record, code) => (counts[code] > 0 ? [[record, counts[code]]] : []));
}

function countCodes(codes: Codes, counts: Uint32Array): void {
  for (let row = 0; row < codes.length; row++) counts[codes[row]]++;
}

/** Each row's first record that is not null, of several fields with the same rows. */
export function firstOf<Record>(fields: CodedField<Record | null>[], otherwise: Record): CodedField<Record> {
  const records = [...new Set([otherwise, ...fields.flatMap((field) => field.records)])].filter((one) => one !== null);
  const codes = newCodes(fields[0].codes.length, records.length);
  for (const field of fields.toReversed()) {
    const numbers = Int32Array.from(field.records, (record) => (record === null ? -1 : records.indexOf(record)));
    for (let row = 0; row < codes.length; row++)
      if (numbers[field.codes[row]] >= 0) codes[row] = numbers[field.codes[row]];
  }
  return { codes, records };
}
