// Works out how one table could be read as one source. Nothing here touches a file.
import { WEEKDAY_COLUMNS, WEEK_ENDS, WEEK_STARTS, weekdayNamed } from "./calendar.ts";
import { type Choice, type Subject, choicesFor, firstNamed, personalColumns } from "./columns.ts";
import { type Grid, columnsCalled, gridOf, namesOf } from "./grid.ts";
import { continuesHeader, namingRow } from "./header-rows.ts";
import { type Reader, headingReader } from "./headings.ts";
import { looksLikeDate, shareOf } from "./meanings.ts";
import { otherColumns } from "./names.ts";
import type { TablePlan } from "./plan.ts";
import { findCells } from "./wide.ts";

export interface Recognised {
  /** Each column is its best choice here. A key's may change, so that all of an export's files agree. */
  plan: TablePlan;
  choices: Record<string, Choice[]>;
  /** The columns that reading it would give, from headings as well as rows. */
  found: string[];
  /** Each continues a sentence that starts with the table's name. */
  faults: string[];
  warning?: string;
}

const HEADER_ROWS = 3;

export function recognise(cells: string[][], subject: Subject): Recognised & { grid: Grid } {
  const { spec, rule } = subject;
  const rows = cells.map((row) => row.map((cell) => cell.trim()));
  const names = namesOf(spec, rule);
  const read = headingReader(subject);
  const attempt = (top: number, firstRow: number): Recognised & { grid: Grid } => {
    const grid = gridOf(rows, top, firstRow, names, spec);
    return { ...planTable(grid, firstRow, subject, read), grid };
  };
  if (rule.headerRow === 0) return attempt(0, 0);

  const anchor = rule.headerRow === undefined ? namingRow(rows, names, read) : rule.headerRow - 1;
  let end = anchor + 1;
  for (let count = 1; count < HEADER_ROWS; count++) {
    const next = rows[end]?.some(Boolean) ? end : end + 1;
    if (!continuesHeader(rows[next], rows[anchor], names, read)) break;
    end = next + 1;
  }
  // Rows above are titles, which may hold dates of their own, so they are drawn on only for what is otherwise lacking.
  const tries = [attempt(anchor, end)];
  const flaws = (one: Recognised): number => one.faults.length + lacking(one, spec).length;
  for (let top = anchor - 1; top >= Math.max(0, end - HEADER_ROWS) && spec.wide && flaws(tries.at(-1)!) > 0; top--) {
    if (rows[top].some((cell) => read(cell))) tries.push(attempt(top, end));
  }
  const unfolded = ({ plan }: Recognised): number => plan.wide?.cells.length ?? 0;
  return tries.sort(
    (a, b) => lacking(a, spec).length - lacking(b, spec).length || flaws(a) - flaws(b) || unfolded(b) - unfolded(a),
  )[0];
}

/** The required columns that a table lacks, then the first of the source's `needs` if it meets none. */
export function lacking({ found }: Pick<Recognised, "found">, { columns, needs = [] }: Subject["spec"]): string[] {
  const required = Object.keys(columns).filter((name) => !columns[name].optional && !columns[name].ifAlone);
  const isMet = needs.length === 0 || needs.some((names) => names.every((name) => found.includes(name)));
  return [...new Set([...required, ...(isMet ? [] : needs[0])])].filter((name) => !found.includes(name));
}

function planTable(grid: Grid, firstRow: number, subject: Subject, read: Reader): Recognised {
  const { spec, rule } = subject;
  const choices = Object.fromEntries(Object.keys(spec.columns).map((name) => [name, choicesFor(name, grid, subject)]));
  const plan: TablePlan = {
    sheet: subject.sheet,
    firstRow,
    width: grid.headings.length,
    columns: {},
    personal: personalColumns(grid, spec),
    tested: {},
  };
  const faults: string[] = [];
  const { into = spec.wide?.into } = rule.unfold ?? {};
  const { date, label } = spec.wide ?? {
    date: Object.keys(spec.columns).find((name) => spec.columns[name].type === "date"),
  };
  const has = (name?: string): boolean => name === undefined || choices[name].length > 0;
  const week = into && date ? weekColumn(date, grid, subject) : undefined;
  let warning: string | undefined;

  const isDated = has(date) || week?.weekdayAt !== undefined;
  const hasValues = has(into) || Boolean(spec.needs?.some((names) => names.every(has)));
  if (into && (rule.unfold?.columns || !hasValues || !has(label) || !isDated)) {
    const others = Object.entries(choices).flatMap(([name, all]) => (name === into ? [] : all));
    const wide = findCells(grid, subject, read, {
      taken: new Set([...others.flatMap(({ at }) => at), ...plan.personal, ...(week?.choice.at ?? [])]),
      hasLabel: has(label),
      packedAt: choices[into][0]?.at[0],
      hasDate: has(date) || Boolean(week),
      isWeekly: Boolean(week) && !isDated,
    });
    const { cells } = wide;
    faults.push(...wide.faults);
    warning = wide.warning;
    if (cells.length > 0) {
      plan.wide = { into, cells, headings: grid.header.map((row) => cells.map(({ at }) => row[at] ?? "")) };
      for (const name of [into, ...givenByAll(plan)]) choices[name] = [];
    }
  }
  const isByWeekday = plan.wide?.cells.some(({ weekday }) => weekday !== undefined);
  if (date && (isByWeekday || (!has(date) && week?.weekdayAt !== undefined && !givenByAll(plan).includes(date)))) {
    if (week && choices[date][0]?.by !== "mapping") choices[date] = [week.choice];
    plan.week = {
      column: date,
      isEnding: week?.isEnding ?? false,
      weekdayAt: isByWeekday ? undefined : week?.weekdayAt,
    };
  }
  faults.push(...unevenHeadings(plan, choices));

  for (const heading of (rule.leaveOut ?? []).flatMap(Object.keys)) {
    if (Object.hasOwn(spec.columns, heading)) continue;
    const [at] = columnsCalled(heading, grid);
    if (at === undefined) faults.push(`has no column ${heading}, which the mapping file leaves rows out by`);
    else plan.tested[heading] = at;
  }
  for (const [name, [best]] of Object.entries(choices)) if (best && !best.fault) plan.columns[name] = takenFrom(best);
  if (spec.otherColumns) addOtherColumns(plan, grid, spec.otherColumns);
  const found = [...Object.keys(choices).filter(has), ...(plan.wide ? [plan.wide.into, ...givenByAll(plan)] : [])];
  return { plan, choices, found, faults, warning };
}

export const takenFrom = ({ at, constant, heading, kind, suffix }: Choice): TablePlan["columns"][string] => ({
  at,
  constant,
  heading,
  kind,
  suffix,
});

function givenByAll({ wide }: TablePlan): string[] {
  const [first, ...rest] = wide?.cells ?? [];
  return Object.keys(first?.gives ?? {}).filter((name) => rest.every(({ gives }) => Object.hasOwn(gives, name)));
}

/** What only some headings give would be missing from the other columns' values. */
function unevenHeadings(plan: TablePlan, choices: Recognised["choices"]): string[] {
  const cells = plan.wide?.cells ?? [];
  const given = new Set(cells.flatMap(({ gives }) => Object.keys(gives)));
  const uneven = [...given].filter((name) => !givenByAll(plan).includes(name));
  if (new Set(cells.map(({ weekday }) => weekday === undefined)).size > 1) uneven.push("the day");
  for (const name of given) choices[name] = [];
  return uneven.map(
    (name) => `gives ${name} in the headings of some of its columns of ${plan.wide!.into}, but not all`,
  );
}

function weekColumn(
  date: string,
  grid: Grid,
  { path }: Subject,
): { choice: Choice; isEnding: boolean; weekdayAt?: number } | undefined {
  const holds = (test: (text: string) => boolean) => (sample: string[]) => shareOf(sample, test) > 0.5;
  const start =
    firstNamed(date, [WEEK_STARTS], grid, path) ?? firstNamed(date, ["Week"], grid, path, holds(looksLikeDate));
  const choice = start ?? firstNamed(date, [WEEK_ENDS], grid, path);
  const weekday = firstNamed(
    date,
    WEEKDAY_COLUMNS,
    grid,
    path,
    holds((text) => weekdayNamed(text) !== undefined),
  );
  return choice && { choice, isEnding: !start, weekdayAt: weekday?.at[0] };
}

function addOtherColumns(
  plan: TablePlan,
  { headings }: Grid,
  typeOf: NonNullable<Subject["spec"]["otherColumns"]>,
): void {
  const used = [
    ...Object.values(plan.columns).flatMap(({ at }) => at),
    ...(plan.wide?.cells ?? []).map(({ at }) => at),
  ];
  const free = headings.map((heading, at) => (used.includes(at) || plan.personal.includes(at) ? null : heading));
  for (const { name, type, index } of otherColumns(free, Object.keys(plan.columns), typeOf)) {
    plan.columns[name] = { at: [index], heading: name, type };
  }
}
