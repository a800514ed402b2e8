import type { Series } from "nodejs-polars";
import { pl } from "../../support/polars.ts";
import { type CodedField, type Codes, newCodes } from "./field.ts";
import type { PackedRows, Piece, Stretch } from "./pack.ts";
import { spellOut } from "./series.ts";

export interface CodedRows<Fields> {
  length: number;
  /** How many other rows the reader set aside. */
  setAside: number;
  fields: { [Name in keyof Fields]: CodedField<Fields[Name]> };
  /** The `source_file` and `source_row` of some rows, which must be in order. */
  placesOf(rows: Uint32Array): Series[];
}

/** Joins up what `packRows` gave for one partition, in however many jobs. */
export function unpackRows<Fields>(packed: PackedRows): CodedRows<Fields> {
  const pieces = (packed.pieces.toSeries(0).toArray() as string[]).map((json) => JSON.parse(json) as Piece);
  const stretches = pieces.flatMap((piece) => piece.stretches);
  const names = Object.keys(pieces[0].records);
  const arraysOf = (field: number): Codes[] => stretches.map((_, i) => packed.codes[i * names.length + field]);
  return {
    length: stretches.reduce((sum, { rows }) => sum + rows, 0),
    setAside: pieces.reduce((sum, { setAside }) => sum + setAside, 0),
    fields: Object.fromEntries(
      names.map((name, i) => [name, fieldOf(name, arraysOf(i), pieces)]),
    ) as CodedRows<Fields>["fields"],
    placesOf: (rows) => placesOf(rows, stretches, packed.rowNumbers),
  };
}

/** Each piece numbered its records for itself, so they are numbered again together. */
function fieldOf(name: string, arrays: Codes[], pieces: Piece[]): CodedField<unknown> {
  if (pieces.length === 1 && arrays.length === 1) return { codes: arrays[0], records: pieces[0].records[name] };
  const records: unknown[] = [];
  const known = new Map<string, number>();
  const numbers = pieces.flatMap((piece, i) => {
    const own = Uint32Array.from(piece.records[name], (record) => {
      const json = JSON.stringify(record);
      if (!known.has(json)) known.set(json, records.push(record) - 1);
      return known.get(json)!;
    });
    return piece.stretches.map(() => (i === 0 ? undefined : own));
  });
  const codes = newCodes(
    arrays.reduce((sum, { length }) => sum + length, 0),
    records.length,
  );
  let start = 0;
  for (const [i, array] of arrays.entries()) {
    if (numbers[i]) renumber(array, numbers[i], codes.subarray(start));
    else codes.set(array, start);
    start += array.length;
  }
  return { codes, records };
}

function renumber(from: Codes, numbers: Uint32Array, to: Codes): void {
  for (let row = 0; row < from.length; row++) to[row] = numbers[from[row]];
}

function placesOf(rows: Uint32Array, stretches: Stretch[], listed: Codes[]): Series[] {
  const [files, numbers] = [new Uint32Array(rows.length), new Uint32Array(rows.length)];
  let [at, start, list] = [0, 0, 0];
  for (const [index, { rows: length, first }] of stretches.entries()) {
    for (; at < rows.length && rows[at] < start + length; at++) {
      files[at] = index;
      numbers[at] = first === undefined ? listed[list][rows[at] - start] : first + rows[at] - start;
    }
    start += length;
    if (first === undefined) list++;
  }
  return [
    spellOut("source_file", "text", { codes: files, records: stretches }, ({ file }) => file),
    pl.Series("source_row", numbers),
  ];
}
