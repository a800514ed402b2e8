// Tables are reshaped as codes, so that the work on text is done once for each distinct value.
import type { CodedBatch, CodedColumn } from "../../../dag/source.ts";
import type { Value } from "../meanings.ts";

export type Codes = CodedColumn["codes"];
export type Rows = Pick<CodedBatch, "rowNumbers" | "columns">;
export type Entry = [value: Value, asRead: string | null];

export function gather<Array extends Codes>(codes: Array, rows: Codes): Array {
  const gathered = new (codes.constructor as new (length: number) => Array)(rows.length);
  for (let i = 0; i < rows.length; i++) gathered[i] = codes[rows[i]];
  return gathered;
}

export function mapColumns(
  columns: Rows["columns"],
  change: (column: CodedColumn, name: string) => CodedColumn,
): Record<string, CodedColumn> {
  return Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, change(column!, name)]));
}

export const takeRows = ({ rowNumbers, columns }: Rows, rows: Uint32Array): Rows => ({
  rowNumbers: gather(rowNumbers, rows),
  columns: mapColumns(columns, (column) => ({ ...column, codes: gather(column.codes, rows) })),
});

export const columnOf = (codes: Codes, entries: Entry[]): CodedColumn => ({
  codes,
  values: entries.map(([value]) => value),
  asRead: entries.map(([, asRead]) => asRead),
});

export const entriesOf = ({ values, asRead }: CodedColumn): Entry[] =>
  values.map((value, code) => [value, asRead[code]]);

export const mapEntries = (column: CodedColumn, change: (entry: Entry) => Entry): CodedColumn =>
  columnOf(column.codes, entriesOf(column).map(change));

/** One column from two, by the pairs of values that occur. */
export function pairUp(left: CodedColumn, right: CodedColumn, join: (left: Entry, right: Entry) => Entry): CodedColumn {
  const [lefts, rights] = [entriesOf(left), entriesOf(right)];
  const codes = new Uint32Array(left.codes.length);
  const known = new Map<number, number>();
  const entries: Entry[] = [];
  for (let row = 0; row < codes.length; row++) {
    const pair = left.codes[row] * rights.length + right.codes[row];
    let code = known.get(pair);
    if (code === undefined)
      known.set(pair, (code = entries.push(join(lefts[left.codes[row]], rights[right.codes[row]])) - 1));
    codes[row] = code;
  }
  return columnOf(codes, entries);
}

/** A 1 for each row whose value passes a test, or nothing if no value does. */
export function rowsWhere(column: CodedColumn | undefined, test: (entry: Entry) => boolean): Uint8Array | undefined {
  const passes = column && Uint8Array.from(entriesOf(column), (entry) => Number(test(entry)));
  return passes?.includes(1) ? gather(passes, column!.codes) : undefined;
}

export function eitherOf(masks: (Uint8Array | undefined)[]): Uint8Array | undefined {
  const [first, ...rest] = masks.filter((mask) => mask !== undefined);
  for (const mask of rest) for (let row = 0; row < mask.length; row++) first[row] |= mask[row];
  return first;
}

/** The positions of a mask's ones, or of its zeros. */
export function positionsOf(mask: Uint8Array, wanted: 0 | 1): Uint32Array {
  const positions = new Uint32Array(mask.length);
  let count = 0;
  for (let row = 0; row < mask.length; row++) if (mask[row] === wanted) positions[count++] = row;
  return positions.subarray(0, count);
}
