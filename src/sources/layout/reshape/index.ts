// From a table's columns as its file has them to the source's rows.
import type { CodedBatch, CodedColumn, SourceSpec } from "../../../dag/source.ts";
import { matchesText } from "../mapping/rules.ts";
import type { Rule } from "../mapping/schema.ts";
import { respeller, typedValue } from "../meanings.ts";
import type { TablePlan } from "../plan.ts";
import { type Entry, type Rows, eitherOf, mapColumns, mapEntries, positionsOf, rowsWhere, takeRows } from "./codes.ts";
import { concealer } from "./conceal.ts";
import { headersIn, isTotalsLabel, totalsIn } from "./furniture.ts";
import { type Gathered, TESTED } from "./gather.ts";
import { unfold } from "./unfold.ts";

export interface Shaping {
  /** What its rows are said to come from. */
  file: string;
  spec: SourceSpec;
  rule: Rule;
  plan?: TablePlan;
  hash?: (text: string) => string;
  reveals?: string[];
}

/** Whether a source's declaration changes any file's values or rows. */
export const alters = ({ columns, totals }: SourceSpec): boolean =>
  Boolean(totals) ||
  Object.values(columns).some(({ spellings, setAside, standIns }) => spellings ?? setAside ?? standIns);

export function* reshape(table: Gathered, shaping: Shaping): Generator<CodedBatch> {
  const { file, spec, rule, plan } = shaping;
  const conceal = concealer(shaping, table.personal);
  const finished = ({ rowNumbers, columns }: Rows): Rows => ({
    rowNumbers,
    columns: conceal(Object.fromEntries(Object.entries(columns).filter(([name]) => !name.startsWith(TESTED)))),
  });
  const withAside = (rows: Rows, aside: Uint8Array | undefined): CodedBatch => {
    if (!aside?.includes(1)) return { file, ...finished(rows) };
    const setAside = finished(unlabelled(takeRows(rows, positionsOf(aside, 1)), shaping));
    return { file, ...finished(takeRows(rows, positionsOf(aside, 0))), setAside };
  };

  const furniture = eitherOf([
    plan && !plan.isNarrowed ? headersIn(table, plan, spec, file) : undefined,
    totalsIn(table, spec),
  ]);
  if (!plan?.wide) {
    const rows = respelt(table, shaping);
    return yield withAside(rows, eitherOf([furniture, unwanted(rows, shaping)]));
  }
  const mask = furniture ?? new Uint8Array(table.rowNumbers.length);
  let last: Rows | undefined;
  for (const long of unfold(table, positionsOf(mask, 0), plan, spec, rule.values?.[plan.wide.into])) {
    last = respelt(long, shaping);
    yield withAside(last, unwanted(last, shaping));
  }
  // A wide row of totals is one row, and not one for each of its cells.
  if (mask.includes(1))
    yield { ...withAside(respelt(table, shaping), mask), ...finished(takeRows(last!, new Uint32Array())) };
}

function respelt({ rowNumbers, columns }: Rows, { spec, rule }: Shaping): Rows {
  const change = (coded: CodedColumn, name: string): CodedColumn => {
    const [column, replacements] = [spec.columns[name], rule.values?.[name]];
    if (!column || (!column.spellings && !replacements)) return coded;
    const respell = respeller(column, replacements);
    return mapEntries(coded, ([value, asRead]) => {
      const text = respell(typeof value === "string" ? value : (asRead ?? ""));
      return [text === undefined ? value : typedValue(column.type, text), asRead];
    });
  };
  return { rowNumbers, columns: mapColumns(columns, change) };
}

/** The rows that the source sets aside by their values, and those that the mapping file leaves out. */
function unwanted({ columns }: Rows, { spec, rule }: Shaping): Uint8Array | undefined {
  const declared = Object.entries(spec.columns).map(
    ([name, { setAside }]) =>
      setAside && rowsWhere(columns[name], ([value]) => typeof value === "string" && setAside.test(value)),
  );
  const leftOut = (rule.leaveOut ?? []).map((conditions) => {
    const [first, ...rest] = Object.entries(conditions).map(([name, wanted]) => {
      const type = spec.columns[name]?.type ?? "text";
      const matches =
        ([value, asRead]: Entry) =>
        (text: string) =>
          (value !== undefined && value === typedValue(type, text)) || matchesText(text, asRead?.trim() ?? "");
      return rowsWhere(columns[name] ?? columns[TESTED + name], (entry) => [wanted].flat().some(matches(entry)));
    });
    return first?.map((isIn, row) => isIn && Number(rest.every((mask) => mask?.[row])));
  });
  return eitherOf([...declared, ...leftOut]);
}

/** "Total", or the heading again, is no school for the row to be counted under. */
function unlabelled({ rowNumbers, columns }: Rows, { spec, plan }: Shaping): Rows {
  const isLabel = (entry: Entry, name: string): boolean =>
    isTotalsLabel(spec, entry) || (Boolean(plan?.columns[name]?.at.length) && entry[0] === plan?.columns[name].heading);
  return {
    rowNumbers,
    columns: mapColumns(columns, (column, name) =>
      mapEntries(column, (entry) => (isLabel(entry, name) ? [null, entry[1]] : entry)),
    ),
  };
}
