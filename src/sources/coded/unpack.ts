import type { Series } from "nodejs-polars";
import { pl } from "../../support/polars.ts";
import { type CodedField, type Codes, widened } from "./field.ts";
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
  const fields = packed.codes.getColumns().map((series) => [series.name, fieldOf(series, pieces)]);
  const stretches = pieces.flatMap((piece) => piece.stretches);
  return {
    length: packed.codes.height,
    setAside: pieces.reduce((sum, { setAside }) => sum + setAside, 0),
    fields: Object.fromEntries(fields),
    placesOf: (rows) => placesOf(rows, stretches, codesOf(packed.rowNumbers.toSeries(0))),
  };
}

export const codesOf = (series: Series): Codes =>
  series.length > 0 ? (series.toTypedArray() as Codes) : new Uint8Array();

/** Each piece numbered its records for itself, so they are numbered again together. */
function fieldOf(series: Series, pieces: Piece[]): CodedField<unknown> {
  if (pieces.length === 1) return { codes: codesOf(series), records: pieces[0].records[series.name] };
  const records: unknown[] = [];
  const known = new Map<string, number>();
  const numbers = pieces.map((piece) =>
    Uint32Array.from(piece.records[series.name], (record) => {
      const json = JSON.stringify(record);
      if (!known.has(json)) known.set(json, records.push(record) - 1);
      return known.get(json)!;
    }),
  );
  const codes = widened(codesOf(series), records.length);
  let start = 0;
  for (const [i, { stretches }] of pieces.entries()) {
    const end = stretches.reduce((sum, { rows }) => sum + rows, start);
    if (i > 0) renumber(codes, start, end, numbers[i]);
    start = end;
  }
  return { codes, records };
}

function renumber(codes: Codes, start: number, end: number, numbers: Uint32Array): void {
  for (let row = start; row < end; row++) codes[row] = numbers[codes[row]];
}

function placesOf(rows: Uint32Array, stretches: Stretch[], listed: Codes): Series[] {
  const [files, numbers] = [new Uint32Array(rows.length), new Uint32Array(rows.length)];
  let [at, start, listedStart] = [0, 0, 0];
  for (const [index, { rows: length, first }] of stretches.entries()) {
    for (; at < rows.length && rows[at] < start + length; at++) {
      files[at] = index;
      numbers[at] = first === undefined ? listed[listedStart + rows[at] - start] : first + rows[at] - start;
    }
    start += length;
    if (first === undefined) listedStart += length;
  }
  return [
    spellOut("source_file", "text", { codes: files, records: stretches }, ({ file }) => file),
    pl.Series("source_row", numbers),
  ];
}
