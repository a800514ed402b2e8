// Wide to long: a row for each filled cell, in the order that a person reads them.
import type { CodedColumn, SourceSpec } from "../../../dag/source.ts";
import { newCodes } from "../../coded/field.ts";
import { type Replacements, recogniser, typedValue, unpack } from "../meanings.ts";
import type { TablePlan, WideCell } from "../plan.ts";
import { type Codes, type Entry, type Rows, columnOf, entriesOf, gather, takeRows } from "./codes.ts";
import { type Gathered, dateInWeek } from "./gather.ts";

/** Cells to unfold at a time, so that memory is as bounded as it is for a long file. */
const BATCH_CELLS = 2 ** 21;
const BLANK = 0;

export function* unfold(
  table: Gathered,
  rows: Uint32Array,
  plan: TablePlan,
  spec: SourceSpec,
  replacements?: Replacements,
): Generator<Rows> {
  const { into, cells } = plan.wide!;
  const isKnown = recogniser(spec.columns[into], replacements);
  const values = newDictionary();
  values.codeOf([null, null]);
  const shared = cells.map((cell, i) =>
    Uint32Array.from(entriesOf(table.cells[i]), (entry) =>
      entry[0] === null ? BLANK : values.codeOf(partOf(entry, cell, isKnown)),
    ),
  );
  const given = Object.keys(cells[0].gives).map((name) => {
    const dictionary = newDictionary();
    const entries = cells.map(({ gives }): Entry => [
      typedValue(spec.columns[name].type, gives[name] ?? null),
      gives[name] || null,
    ]);
    return { name, dictionary, byCell: Uint16Array.from(entries, dictionary.codeOf) };
  });

  const step = Math.ceil(BATCH_CELLS / cells.length);
  for (let start = 0; start === 0 || start < rows.length; start += step) {
    const { codes, rowOf, cellOf } = filledCells(
      table.cells,
      shared,
      rows.subarray(start, start + step),
      values.entries.length,
    );
    const { rowNumbers, columns } = takeRows(table, rowOf);
    columns[into] = columnOf(codes, values.entries);
    for (const { name, dictionary, byCell } of given)
      columns[name] = columnOf(gather(byCell, cellOf), dictionary.entries);
    const { column: date, isEnding = false } = plan.week ?? {};
    if (date && columns[date] && cells[0].weekday !== undefined)
      columns[date] = byWeekday(columns[date], cells, cellOf, isEnding);
    yield { rowNumbers, columns };
  }
}

function newDictionary(): { entries: Entry[]; codeOf(entry: Entry): number } {
  const codes = new Map<string, number>();
  const entries: Entry[] = [];
  const codeOf = (entry: Entry): number => {
    const id = `${entry[0]}\0${entry[1]}`;
    if (!codes.has(id)) codes.set(id, entries.push(entry) - 1);
    return codes.get(id)!;
  };
  return { entries, codeOf };
}

/** A packed cell with too few or too many values does not say which is which, so none of it is readable. */
function partOf(entry: Entry, { part }: WideCell, isKnown: (text: string) => boolean): Entry {
  if (!part) return entry;
  const values = unpack(String(entry[0]), isKnown);
  return values.length === part[1] ? [values[part[0]], values[part[0]]] : [undefined, entry[1]];
}

function filledCells(
  columns: CodedColumn[],
  shared: Uint32Array[],
  rows: Uint32Array,
  distinct: number,
): { codes: Codes; rowOf: Uint32Array; cellOf: Codes } {
  const width = columns.length;
  const codes = newCodes(rows.length * width, distinct);
  for (const [cell, { codes: own }] of columns.entries()) {
    const codeFor = shared[cell];
    for (let i = 0, at = cell; i < rows.length; i++, at += width) codes[at] = codeFor[own[rows[i]]];
  }
  const [rowOf, cellOf] = [new Uint32Array(codes.length), newCodes(codes.length, width)];
  let filled = 0;
  for (let i = 0, at = 0; i < rows.length; i++) {
    for (let cell = 0; cell < width; cell++, at++) {
      if (codes[at] === BLANK) continue;
      rowOf[filled] = rows[i];
      cellOf[filled] = cell;
      codes[filled++] = codes[at];
    }
  }
  return { codes: codes.subarray(0, filled), rowOf: rowOf.subarray(0, filled), cellOf: cellOf.subarray(0, filled) };
}

function byWeekday(weeks: CodedColumn, cells: WideCell[], cellOf: Codes, isEnding: boolean): CodedColumn {
  const days = [...new Set(cells.map(({ weekday }) => weekday))];
  const entries = entriesOf(weeks).flatMap((week) => days.map((weekday) => dateInWeek(week, weekday, isEnding)));
  const dayOf = Uint8Array.from(cells, ({ weekday }) => days.indexOf(weekday));
  const codes = newCodes(cellOf.length, entries.length);
  for (let i = 0; i < codes.length; i++) codes[i] = weeks.codes[i] * days.length + dayOf[cellOf[i]];
  return columnOf(codes, entries);
}
