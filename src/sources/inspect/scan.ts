// Reads a file through, to count its rows and the values in it that mean nothing to the pipeline.
import type { CodedBatch, CodedColumn, ColumnSpec, SourceSpec } from "../../dag/source.ts";
import { hashedStandIns } from "../layout/grid.ts";
import { hasVocabulary, isMeaningful } from "../layout/meanings.ts";
import { WITHHELD } from "../layout/reshape/conceal.ts";
import { openSource } from "../open.ts";
import type { ReadContext, SourceFile } from "../types.ts";

export interface OddValue {
  column: string;
  /** Null for a blank where there must be a value. */
  value: string | null;
  rows: number;
  /** Where it first is. */
  file: string;
  row: number;
}

export interface Scanned {
  rows: number;
  setAside: number;
  /** The first and last, in days since 1970. */
  days?: [number, number];
}

/** By column, and then by value. */
export type OddValues = Map<string, Map<string | null, OddValue>>;

/** Past this many, a column's further values are counted together. */
const MOST_VALUES = 1000;
const LONGEST_VALUE = 40;

export async function scanFile(
  file: SourceFile,
  spec: SourceSpec,
  context: ReadContext,
  odd: OddValues,
): Promise<Scanned> {
  const scanned: Scanned = { rows: 0, setAside: 0 };
  for await (const batch of openSource(spec, [{ file }], context).coded()) {
    scanned.rows += batch.rowNumbers.length;
    scanned.setAside += batch.setAside?.rowNumbers.length ?? 0;
    for (const [name, column] of Object.entries(spec.columns)) {
      const coded = batch.columns[name];
      if (!coded) continue;
      const uses = usesOf(coded);
      if (column.type === "date" && !column.optional) widen(scanned, coded, uses);
      if (!odd.has(name)) odd.set(name, new Map());
      addOdd(odd.get(name)!, { name, batch, spec }, uses);
    }
  }
  return scanned;
}

interface Uses {
  counts: Uint32Array;
  firsts: Uint32Array;
}

function usesOf({ codes, values }: CodedColumn): Uses {
  const [counts, firsts] = [new Uint32Array(values.length), new Uint32Array(values.length)];
  for (let row = 0; row < codes.length; row++) if (counts[codes[row]]++ === 0) firsts[codes[row]] = row;
  return { counts, firsts };
}

function widen(scanned: Scanned, { values }: CodedColumn, { counts }: Uses): void {
  for (const [code, day] of values.entries()) {
    if (typeof day !== "number" || counts[code] === 0) continue;
    const [first, last] = scanned.days ?? [day, day];
    scanned.days = [Math.min(first, day), Math.max(last, day)];
  }
}

function isOdd(value: CodedColumn["values"][number], column: ColumnSpec): boolean {
  if (value === null) return !column.optional;
  return value === undefined || (hasVocabulary(column) && !isMeaningful(column, String(value)));
}

function addOdd(
  found: Map<string | null, OddValue>,
  { name, batch, spec }: { name: string; batch: CodedBatch; spec: SourceSpec },
  { counts, firsts }: Uses,
): void {
  const { values, asRead } = batch.columns[name]!;
  for (const [code, meaning] of values.entries()) {
    if (counts[code] === 0 || !isOdd(meaning, spec.columns[name])) continue;
    const value =
      meaning === null ? null : found.size >= MOST_VALUES ? "(others)" : shown(asRead[code]?.trim() ?? "", spec);
    const first = { column: name, value, rows: 0, file: batch.file, row: batch.rowNumbers[firsts[code]] };
    found.set(value, found.get(value) ?? first);
    found.get(value)!.rows += counts[code];
  }
}

/** Stricter than the reader: "Ada Lovelace" is withheld on its looks alone, though "Late arrival" is not. */
function shown(text: string, spec: SourceSpec): string {
  const mayBeName =
    !/^\p{Lu}?\p{Ll}+( \p{Ll}+)+$/u.test(text) && hashedStandIns(spec).some(({ pattern }) => pattern?.test(text));
  return mayBeName || text.length > LONGEST_VALUE ? WITHHELD : text;
}
