// Finds the columns of a wide table that each hold one value of a row's many.
import { distance } from "fastest-levenshtein";
import { dayInWeek, isoOf, weekdayNamed, weekdayOf } from "./calendar.ts";
import type { Subject } from "./columns.ts";
import { type Grid, columnsCalled, letterOf } from "./grid.ts";
import { readHeadingDates, withMonths, withWeek } from "./heading-dates.ts";
import type { Reader, Said } from "./headings.ts";
import { hasVocabulary, isSign, recogniser, shareOf, unpack } from "./meanings.ts";
import type { WideCell } from "./plan.ts";

export interface Wide {
  cells: WideCell[];
  faults: string[];
  warning?: string;
}

/** What a table's ordinary columns already give. */
export interface OnRows {
  taken: Set<number>;
  hasLabel: boolean;
  hasDate: boolean;
  /** Where a column of the values themselves is, in case each of its cells packs a day's or a week's. */
  packedAt?: number;
  isWeekly: boolean;
}

type Headed = Said & { at: number; isWeekOf?: boolean };

export function findCells(grid: Grid, subject: Subject, read: Reader, onRows: OnRows): Wide {
  const { spec, rule } = subject;
  const { into = spec.wide?.into, columns: told = {}, skip = [], order } = rule.unfold ?? {};
  const mapped = mappedCells(told, grid);
  const skipped = new Set([...onRows.taken, ...skip.flatMap((text) => columnsCalled(text, grid))]);
  for (const { at } of mapped.cells) skipped.add(at);
  const said = readHeader(grid, read, skipped);
  const { headed, fault: monthFault } = withMonths(
    onRows.hasDate ? said : withWeek(said, grid, subject),
    grid,
    subject,
  );
  if (headed.length === 0 && onRows.packedAt !== undefined) headed.push({ at: onRows.packedAt });

  const { days, fault, warning } = readHeadingDates(
    [...new Set(headed.flatMap(({ date }) => date ?? []))],
    grid,
    subject,
  );
  const faults = [...mapped.faults, ...[monthFault ?? fault ?? []].flat()];
  let cells = headed.map(({ at, date, weekday, label, isWeekOf, isWeekEnding = false }): WideCell => {
    const gives = label ? { [spec.wide!.label!]: label } : {};
    const day = date === undefined ? undefined : (days.get(date) ?? 0);
    if (day === undefined) return { at, gives, weekday };
    if (!fault && !isWeekOf && weekday !== undefined && weekday !== weekdayOf(day)) {
      faults.push(`heads column ${letterOf(at)} with ${date} and a different day of the week`);
    }
    const exact = isWeekOf && weekday !== undefined ? dayInWeek(day, weekday, isWeekEnding) : day;
    return { at, gives: { ...gives, [spec.wide!.date!]: isoOf(exact) } };
  });
  if (!into || cells.length + mapped.cells.length === 0) return { cells: [], faults };

  const isValue = recogniser(spec.columns[into], rule.values?.[into]);
  const label = spec.wide?.label;
  if (label && !onRows.hasLabel && cells.every(({ gives }) => !gives[label])) {
    const labels = order ?? Object.keys(spec.columns[label].spellings ?? {});
    const labelled = order && inOrder(cells, label, labels);
    cells = labelled || packed(cells, label, labels, grid, isValue, onRows.isWeekly) || cells;
  }
  cells = [...cells, ...mapped.cells].sort((a, b) => a.at - b.at);
  if (cells.length === 1 && cells[0].at === onRows.packedAt) return { cells: [], faults };
  const strays = hasVocabulary(spec.columns[into]) ? strayColumns(cells, grid, skipped, isValue) : [];
  if (strays.length > 0) {
    const letters = strays.slice(0, 5).map(letterOf).join(", ") + (strays.length > 5 ? " and more" : "");
    faults.push(`has values of ${into} in column ${letters}, under a heading that is not understood`);
  }
  return { cells, faults: [...faults.slice(0, 3), ...(monthFault || fault ? [] : clashes(cells))], warning };
}

function mappedCells(told: Record<string, Record<string, string> | undefined>, grid: Grid): Wide {
  const wide: Wide = { cells: [], faults: [] };
  for (const [heading, { weekday, ...gives } = {}] of Object.entries(told)) {
    const [at, ...rivals] = columnsCalled(heading, grid);
    if (at !== undefined && rivals.length === 0) wide.cells.push({ at, gives, weekday: weekdayNamed(weekday ?? "") });
    else
      wide.faults.push(
        `has ${at === undefined ? "no" : "more than one"} column ${heading}, which the mapping file unfolds`,
      );
  }
  return wide;
}

/** A heading that was merged across columns is in the first of them, so it is carried right, over the blanks. */
function readHeader({ header, headings, sample }: Grid, read: Reader, skipped: Set<number>): Headed[] {
  const carried = header.map(() => "");
  return [...headings.keys()].flatMap((at) => {
    const own = header.map((row) => row[at] ?? "");
    const isInUse = own.some(Boolean) || sample(at).some((text) => !/^[\d.,%]+$/.test(text));
    // A new heading ends whatever was being carried below it.
    const fresh = own.findIndex(Boolean);
    for (const [row, text] of own.entries()) if (!isInUse || (fresh >= 0 && row >= fresh)) carried[row] = text;
    const said = carried.filter(Boolean).map(read);
    if (skipped.has(at) || said.includes(undefined)) {
      // What stands over a column of something else, such as "Totals", covers the blanks to its right as well.
      const spans = (text: string, row: number): boolean =>
        !skipped.has(at) && own.slice(row + 1).some(Boolean) && !read(text);
      for (const [row, text] of carried.entries()) if (!spans(text, row)) carried[row] = "";
      return [];
    }
    const parts = said as Said[];
    const pick = <Key extends keyof Said>(key: Key): Said[Key] =>
      parts.findLast((part) => part[key] !== undefined)?.[key];
    const [date, weekday, label] = [pick("date"), pick("weekday"), pick("label")];
    const [day, month] = [pick("day"), pick("month")];
    // A number under a date could be a session or a lesson.
    if ((date ?? day ?? weekday ?? label) === undefined || (date && day)) return [];
    const isWeekOf = !day && parts.findLast((part) => part.date)?.weekday === undefined;
    return [{ at, date, day, month, weekday, label, isWeekOf, isWeekEnding: parts.some((part) => part.isWeekEnding) }];
  });
}

const meaningOf = ({ gives, weekday }: WideCell): string => JSON.stringify([Object.entries(gives).sort(), weekday]);

/** Labels each run of columns that have one heading, in the order that the mapping file gives. */
function inOrder(cells: WideCell[], column: string, labels: string[]): WideCell[] | undefined {
  const firstOf = (index: number): WideCell => cells[index - (index % labels.length)];
  const isRegular =
    cells.length % labels.length === 0 && cells.every((cell, i) => meaningOf(cell) === meaningOf(firstOf(i)));
  if (!isRegular) return undefined;
  return cells.map((cell, i) => ({ ...cell, gives: { ...cell.gives, [column]: labels[i % labels.length] } }));
}

/** Where nearly every cell holds one value for each label, or for each label on each day of a week. */
function packed(
  cells: WideCell[],
  column: string,
  labels: string[],
  grid: Grid,
  isValue: (text: string) => boolean,
  isWeekly: boolean,
): WideCell[] | undefined {
  const sample = cells.slice(0, 20).flatMap(({ at }) => grid.sample(at));
  const holds = (count: number) => (text: string) => {
    const values = unpack(text, isValue);
    return values.length === count && values.every(isValue);
  };
  const mayBeWeeks = isWeekly && cells.length === 1 && cells[0].weekday === undefined;
  const days = (mayBeWeeks ? [5, 7] : [1]).find((days) => shareOf(sample, holds(days * labels.length)) > 0.6);
  if (!days || labels.length < 2) return undefined;
  const count = days * labels.length;
  return cells.flatMap((cell) =>
    Array.from({ length: count }, (_, index): WideCell => ({
      at: cell.at,
      gives: { ...cell.gives, [column]: labels[index % labels.length] },
      weekday: days > 1 ? Math.floor(index / labels.length) : cell.weekday,
      part: [index, count],
    })),
  );
}

/** A mistyped heading must not lose its column in silence. */
function strayColumns(
  cells: WideCell[],
  grid: Grid,
  skipped: Set<number>,
  isValue: (text: string) => boolean,
): number[] {
  const used = new Set(cells.map(({ at }) => at));
  const isNearHeading = (at: number): boolean =>
    [at - 1, at - 2, at + 1, at + 2].some(
      (other) =>
        used.has(other) && distance(grid.plain[at], grid.plain[other]) <= Math.min(3, grid.plain[at].length / 2),
    );
  const isKnown = (text: string): boolean =>
    !/^\d+$/.test(text) && (isValue(text) || (isSign(text) && unpack(text, isValue).every(isValue)));
  return [...grid.headings.keys()].filter((at) => {
    if (used.has(at) || skipped.has(at)) return false;
    const sample = grid.sample(at);
    if (shareOf(sample, (text) => isSign(text) && isKnown(text)) >= 0.25) return true;
    // A column of Y and N, or of M and F, is known values too, so letters need more to go on.
    return ((at > cells[0].at && at < cells.at(-1)!.at) || isNearHeading(at)) && shareOf(sample, isKnown) > 0.5;
  });
}

function clashes(cells: WideCell[]): string[] {
  const first = new Map<string, number>();
  for (const cell of cells) {
    const earlier = first.get(meaningOf(cell));
    if (earlier !== undefined)
      return [`has the same heading over columns ${letterOf(earlier)} and ${letterOf(cell.at)}`];
    first.set(meaningOf(cell), cell.at);
  }
  return [];
}
