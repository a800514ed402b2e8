import type { CodedBatch, CodedColumn } from "../../dag/source.ts";
import { combine } from "./combine.ts";
import { type Codes, newCodes, widened } from "./field.ts";

/** Some columns of one row, typed and as the file has them. A column that the file lacks is null in both. */
export interface SourceRow {
  values: Record<string, CodedColumn["values"][number]>;
  asRead: Record<string, string | null>;
}

/** Turns each distinct combination of some columns into a record, which must be plain JSON. */
export interface FieldSpec<Record> {
  columns: readonly string[];
  describe(row: SourceRow): Record;
}

/** Numbers records, as JSON, in the order that they were first met. */
export type Dictionary = Map<string, number>;

/** Gives the codes, in a dictionary, of some of a batch's rows or of them all. */
export type Translator = (rows: Uint32Array | undefined, dictionary: Dictionary) => Codes;

export function translatorOf(batch: CodedBatch, { columns: names, describe }: FieldSpec<unknown>): Translator {
  const found = names.flatMap((name) => batch.columns[name] ?? []);
  const { codes, size } = combine(found, batch.rowNumbers.length);
  const described = new Map<number, string>();
  const jsonAt = (row: number): string => {
    let json = described.get(codes[row]);
    if (json === undefined) described.set(codes[row], (json = JSON.stringify(describe(rowAt(batch, names, row)))));
    return json;
  };

  /** Codes that first come in order, each with a record of its own, are right as they are. */
  const keepsCodes = (dictionary: Dictionary): boolean => {
    for (let row = 0; dictionary.size < size && (row = firstFrom(codes, row, dictionary.size)) >= 0;) {
      if (codes[row] > dictionary.size || dictionary.has(jsonAt(row))) return false;
      dictionary.set(jsonAt(row), dictionary.size);
    }
    return true;
  };

  return (rows, dictionary) => {
    if (!rows && dictionary.size === 0 && keepsCodes(dictionary)) return codes;
    // One more than the number, so that 0 is a code that has not been met.
    const numbers = new Uint32Array(size);
    let translated = newCodes((rows ?? codes).length, found.length === 1 ? Math.min(size, 2 ** 16) : 0);
    let at = 0;
    while (
      (at = rows ? renumberSome(codes, rows, numbers, translated, at) : renumber(codes, numbers, translated, at)) >= 0
    ) {
      const row = rows ? rows[at] : at;
      const json = jsonAt(row);
      if (!dictionary.has(json)) dictionary.set(json, dictionary.size);
      numbers[codes[row]] = dictionary.get(json)! + 1;
      translated = widened(translated, dictionary.size);
    }
    return translated;
  };
}

function rowAt({ columns }: CodedBatch, names: readonly string[], row: number): SourceRow {
  const found: SourceRow = { values: {}, asRead: {} };
  for (const name of names) {
    const column = columns[name];
    found.values[name] = column ? column.values[column.codes[row]] : null;
    found.asRead[name] = column ? column.asRead[column.codes[row]] : null;
  }
  return found;
}

/** The next row whose code is at least `least`, or -1. */
function firstFrom(codes: Codes, from: number, least: number): number {
  for (let row = from; row < codes.length; row++) if (codes[row] >= least) return row;
  return -1;
}

/** Stops at the first code that has no number yet, and returns where, or -1 at the end. */
function renumber(codes: Codes, numbers: Uint32Array, translated: Codes, from: number): number {
  for (let row = from; row < translated.length; row++) {
    const number = numbers[codes[row]];
    if (number === 0) return row;
    translated[row] = number - 1;
  }
  return -1;
}

function renumberSome(codes: Codes, rows: Uint32Array, numbers: Uint32Array, translated: Codes, from: number): number {
  for (let at = from; at < translated.length; at++) {
    const number = numbers[codes[rows[at]]];
    if (number === 0) return at;
    translated[at] = number - 1;
  }
  return -1;
}
