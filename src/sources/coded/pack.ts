import type { DataFrame } from "nodejs-polars";
import type { CodedBatch, Source } from "../../dag/source.ts";
import type { Arrays } from "../../dag/types.ts";
import { seriesOf } from "../../support/frames.ts";
import { rowsByValue } from "./combine.ts";
import { type Dictionary, type FieldSpec, type Translator, translatorOf } from "./translate.ts";

/** A partition's rows, a few bytes each, with nothing lost. Those of several jobs can be stacked. See `unpackRows`. */
export type PackedRows = {
  /** For each stretch in turn, an array for each field. */
  codes: Arrays;
  /** For each stretch that has no `first`. */
  rowNumbers: Arrays;
  pieces: DataFrame;
};

/** So many rows in turn from one file. They start at row `first` of it, or else `rowNumbers` lists them. */
export interface Stretch {
  file: string;
  rows: number;
  first?: number;
}

/** What one job says of its rows. `pieces` holds one of these for each job, as JSON. */
export interface Piece {
  stretches: Stretch[];
  setAside: number;
  /** By field. */
  records: Record<string, unknown[]>;
}

interface Partition extends Omit<Piece, "records">, Omit<PackedRows, "pieces"> {
  dictionaries: Record<string, Dictionary>;
}

/**
 * Reads a source once, sorting its rows by the text column `by` and reducing their other columns to a few fields.
 * Rows with no value in `by` go under "".
 */
export async function packRows<Fields>(
  source: Source,
  by: string,
  fieldsOf: (batch: CodedBatch) => { [Name in keyof Fields]: FieldSpec<Fields[Name]> },
): Promise<Map<string, PackedRows>> {
  const partitions = new Map<string, Partition>();
  for await (const batch of source.coded()) {
    const fields = Object.entries<FieldSpec<unknown>>(fieldsOf(batch));
    const partitionOf = (key: string): Partition => {
      if (!partitions.has(key)) partitions.set(key, newPartition(fields.map(([name]) => name)));
      return partitions.get(key)!;
    };
    const groups = groupsOf(batch, by);
    const translators = groups.length > 0 ? fields.map(([, spec]) => translatorOf(batch, spec)) : [];
    for (const [key, rows] of groups) addRows(partitionOf(key), batch, rows, translators);
    for (const [key, rows] of batch.setAside ? groupsOf(batch.setAside, by) : []) {
      // A row of totals has no key of its own, but in a file of one partition it can only be that one's.
      const owner = key === "" && groups.length === 1 ? groups[0][0] : key;
      partitionOf(owner).setAside += (rows ?? batch.setAside!.rowNumbers).length;
    }
  }
  return new Map([...partitions].map(([key, partition]) => [key, framesOf(partition)]));
}

const newPartition = (names: string[]): Partition => ({
  dictionaries: Object.fromEntries(names.map((name) => [name, new Map()])),
  codes: [],
  stretches: [],
  rowNumbers: [],
  setAside: 0,
});

function groupsOf({ columns, rowNumbers }: NonNullable<CodedBatch["setAside"]>, by: string): [string, Uint32Array?][] {
  if (rowNumbers.length === 0) return [];
  return columns[by] ? [...rowsByValue(columns[by])] : [[""]];
}

function addRows(to: Partition, batch: CodedBatch, rows: Uint32Array | undefined, translators: Translator[]): void {
  to.codes.push(...Object.values(to.dictionaries).map((dictionary, i) => translators[i](rows, dictionary)));
  const numbers = rows ? pickNumbers(batch.rowNumbers, rows) : batch.rowNumbers;
  const first = countsUp(numbers) ? numbers[0] : undefined;
  if (first === undefined) to.rowNumbers.push(numbers);
  to.stretches.push({ file: batch.file, rows: numbers.length, first });
}

function pickNumbers(numbers: Uint32Array, rows: Uint32Array): Uint32Array {
  const picked = new Uint32Array(rows.length);
  for (let at = 0; at < rows.length; at++) picked[at] = numbers[rows[at]];
  return picked;
}

function countsUp(numbers: Uint32Array): boolean {
  const first = numbers[0];
  for (let at = 0; at < numbers.length; at++) if (numbers[at] !== first + at) return false;
  return true;
}

function framesOf({ dictionaries, codes, stretches, rowNumbers, setAside }: Partition): PackedRows {
  const records = Object.entries(dictionaries).map(([name, known]) => [name, JSON.parse(`[${[...known.keys()]}]`)]);
  const piece: Piece = { stretches, setAside, records: Object.fromEntries(records) };
  return { codes, rowNumbers, pieces: seriesOf("piece", "text", [JSON.stringify(piece)]).toFrame() };
}
