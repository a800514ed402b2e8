// Reads a recognised table's columns by position, and makes the source's columns of them.
import type { CodedColumn, ColumnSpec, SourceSpec } from "../../../dag/source.ts";
import { encodeColumns } from "../../coded/dictionary.ts";
import { readRaw } from "../../formats.ts";
import type { Reading, Slice } from "../../types.ts";
import { conventionsOf } from "../../values/conventions.ts";
import { dayInWeek, isoOf, weekdayNamed } from "../calendar.ts";
import { letterOf } from "../grid.ts";
import type { PlacedSpec } from "../header.ts";
import { typedValue } from "../meanings.ts";
import type { Located } from "../names.ts";
import type { TablePlan, Taken } from "../plan.ts";
import { type Entry, type Rows, columnOf, pairUp } from "./codes.ts";

export interface Gathered extends Rows {
  /** In the order of the plan's wide cells. */
  cells: CodedColumn[];
  personal: CodedColumn[];
  /** The first column, where a row of totals is most often labelled. */
  margin?: CodedColumn;
}

/** Marks the columns that are read only to leave rows out by. */
export const TESTED = "?";

/** A line that a report ends with, which is short without the file having been cut. */
const FOOTER = /^\s*((printed|generated|exported|produced|report)\b|page \d|key\s*:|end of )/i;

const TEXT: ColumnSpec = { type: "text" };

export async function* gatherTable(
  plan: TablePlan,
  reading: Reading,
  range?: Slice["range"],
): AsyncGenerator<Gathered> {
  const { spec } = reading;
  const [columns, located]: [SourceSpec["columns"], Located[]] = [{}, []];
  const positions = new Map<string, number>();
  /** Asks for a column, once however many uses it has, and gives its position in a batch. */
  const want = (at: number, { type, key }: ColumnSpec, name = `column ${letterOf(at)}`): number => {
    const id = `${at} ${type}`;
    if (!positions.has(id)) {
      const unique = Object.hasOwn(columns, name) ? `${name} (${id})` : name;
      columns[unique] = { type, key };
      positions.set(id, located.push({ name: unique, type, index: at }) - 1);
    }
    return positions.get(id)!;
  };
  const declared = Object.entries(plan.columns).map(([name, taken]) => {
    const column = taken.type ? { type: taken.type } : spec.columns[name];
    const parts = taken.at.map((at) => want(at, taken.at.length > 1 ? TEXT : column, name));
    return { name, taken, column, parts, suffix: taken.suffix && want(taken.suffix.at, TEXT) };
  });
  const cells = (plan.wide?.cells ?? []).map(({ at }) => want(at, spec.columns[plan.wide!.into]));
  const tested = Object.entries(plan.tested).map(([heading, at]) => [TESTED + heading, want(at, TEXT)] as const);
  const personal = plan.personal.map((at) => want(at, TEXT));
  const weekday = plan.week?.weekdayAt === undefined ? undefined : want(plan.week.weekdayAt, TEXT);
  const isMarginRead = located.some((column) => "index" in column && column.index === 0);
  // An unread first column of a long table may be a row's id, with as many values as there are rows.
  const margin = isMarginRead || !spec.totals || !plan.wide ? undefined : want(0, TEXT);

  const isAside = (row: string[]): boolean =>
    FOOTER.test(row[0]) || row.slice(0, 4).some((cell) => spec.totals?.test(cell.trim()));
  const placed: PlacedSpec = {
    columns,
    missing: spec.missing,
    placed: { firstRow: plan.firstRow, width: plan.width, located, isAside },
  };
  const placedReading = { ...reading, spec: placed, sheet: plan.sheet };
  const conventions = conventionsOf(placedReading);
  for await (const raw of readRaw(placedReading, range)) {
    const { rowNumbers } = raw;
    const read = await encodeColumns(raw, raw.columns, placedReading, conventions);
    const made: Record<string, CodedColumn> = Object.fromEntries(tested.map(([name, at]) => [name, read[at]]));
    for (const { name, taken, column, parts, suffix } of declared) {
      const whole =
        parts.length > 0
          ? joinParts(
              parts.map((at) => read[at]),
              column,
            )
          : constant(taken, column, rowNumbers.length);
      made[name] = suffix === undefined ? whole : withSuffix(whole, read[suffix], column);
    }
    if (weekday !== undefined)
      made[plan.week!.column] = onWeekday(made[plan.week!.column], read[weekday], plan.week!.isEnding);
    yield {
      rowNumbers,
      columns: made,
      cells: cells.map((at) => read[at]),
      personal: personal.map((at) => read[at]),
      margin: margin === undefined ? undefined : read[margin],
    };
  }
}

const constant = ({ constant = null }: Taken, { type }: ColumnSpec, rows: number): CodedColumn =>
  columnOf(new Uint8Array(rows), [[typedValue(type, constant), constant]]);

function joinParts(parts: CodedColumn[], { type }: ColumnSpec): CodedColumn {
  return parts.reduce((left, right) =>
    pairUp(left, right, ([value, asRead], [next]) => {
      const text = [value === null ? null : asRead?.trim(), next].filter(Boolean).join(" ") || null;
      return [typedValue(type, text), text];
    }),
  );
}

function withSuffix(column: CodedColumn, suffixes: CodedColumn, { suffix }: ColumnSpec): CodedColumn {
  return pairUp(column, suffixes, (entry, [ending]) => {
    const whole = entry[0] && ending ? suffix!.join(String(entry[0]), String(ending)) : entry[0];
    return whole === entry[0] ? entry : [whole, String(whole)];
  });
}

export function dateInWeek([week, asRead]: Entry, weekday: number | undefined, isEnding: boolean): Entry {
  if (typeof week !== "number") return [week, asRead];
  const day = weekday === undefined ? undefined : dayInWeek(week, weekday, isEnding);
  return [day, day === undefined ? asRead : isoOf(day)];
}

const onWeekday = (weeks: CodedColumn, weekdays: CodedColumn, isEnding: boolean): CodedColumn =>
  pairUp(weeks, weekdays, (week, [name]) => dateInWeek(week, weekdayNamed(String(name)), isEnding));
