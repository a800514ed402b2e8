// The rows of a report that are about its data, and no part of it: totals, and the header again.
import type { CodedColumn, SourceSpec } from "../../../dag/source.ts";
import { InputError } from "../../../support/errors.ts";
import { fullDatesIn } from "../headings.ts";
import { hasVocabulary, isMeaningful } from "../meanings.ts";
import { plainName } from "../names.ts";
import type { TablePlan } from "../plan.ts";
import { type Entry, eitherOf, positionsOf, rowsWhere } from "./codes.ts";
import type { Gathered } from "./gather.ts";

const textAt = ({ codes, asRead }: CodedColumn, row: number): string => asRead[codes[row]]?.trim() ?? "";

/** The columns without which a row means nothing. */
const essentials = ({ columns }: Gathered, spec: SourceSpec): [string, CodedColumn][] =>
  Object.entries(spec.columns).flatMap(([name, { optional, ifAlone }]) =>
    !optional && !ifAlone && columns[name] ? [[name, columns[name]]] : [],
  );

export const isTotalsLabel = ({ totals }: SourceSpec, [, asRead]: Entry): boolean =>
  Boolean(asRead && totals?.test(asRead.trim()));

/** A label is not enough, since a school may be called anything. The row must also hold no ordinary values. */
export function totalsIn(table: Gathered, spec: SourceSpec): Uint8Array | undefined {
  if (!spec.totals) return undefined;
  const needed = essentials(table, spec).map(([, column]) => column);
  const labelledIn = (columns: (CodedColumn | undefined)[]): Uint8Array | undefined =>
    eitherOf(columns.map((column) => rowsWhere(column, (entry) => isTotalsLabel(spec, entry))));
  const incomplete = eitherOf(
    needed.map((column) => rowsWhere(column, ([value]) => value === null || value === undefined)),
  );
  const inPlaceOfValue = labelledIn(needed);
  const others = Object.entries(table.columns).flatMap(([name, column]) => (name === spec.wide?.into ? [] : column));
  const beside = incomplete && labelledIn([...others, ...table.personal, table.margin]);
  const suspects = eitherOf([inPlaceOfValue?.slice(), incomplete]);
  if (!suspects) return undefined;

  const into = spec.wide && spec.columns[spec.wide.into];
  const held =
    table.cells.length > 0 ? table.cells : [spec.wide && table.columns[spec.wide.into]].flatMap((one) => one ?? []);
  for (const row of positionsOf(suspects, 1)) {
    const texts = held.map((column) => textAt(column, row)).filter(Boolean);
    const known = into && hasVocabulary(into) ? texts.filter((text) => isMeaningful(into, text)).length : 0;
    const isBareSums =
      known === 0 && texts.length > 2 && texts.every((text) => /^[\d.,]+ ?%?$/.test(text)) && new Set(texts).size > 1;
    const isLabelled = Boolean(inPlaceOfValue?.[row] || beside?.[row]);
    suspects[row] = Number(isLabelled ? known * 2 < Math.max(1, texts.length) : isBareSums && into?.type === "text");
  }
  return suspects;
}

/** A printed report repeats its header on each page. A different header would change what the columns mean. */
export function headersIn(table: Gathered, plan: TablePlan, spec: SourceSpec, file: string): Uint8Array | undefined {
  const needed = essentials(table, spec).filter(([name]) => plan.columns[name]?.at.length > 0);
  const headed = needed.map(([name, column]) => {
    const heading = plainName(plan.columns[name].heading.replace(" and ", " "));
    return rowsWhere(column, ([, asRead]) => heading !== "" && asRead !== null && plainName(asRead) === heading);
  });
  const keyless = plan.wide && eitherOf(needed.map(([, column]) => rowsWhere(column, ([value]) => value === null)));
  const suspects = eitherOf([...headed, keyless].map((mask) => mask?.slice()));
  if (!suspects) return undefined;

  for (const row of positionsOf(suspects, 1)) {
    const texts = table.cells.map((column) => textAt(column, row));
    const isSame = plan.wide
      ? plan.wide.headings.some((headings) => headings.every((heading, i) => heading === texts[i]))
      : headed.every((mask) => mask?.[row]);
    const isHeader = headed.some((mask) => mask?.[row]) || texts.some((text) => fullDatesIn(text).length > 0);
    suspects[row] = Number(isSame);
    if (isSame || !isHeader) continue;
    throw new InputError(
      `${file}, row ${table.rowNumbers[row]}: a second header, which differs from the first. ` +
        "Save each table as a file or a sheet of its own.",
    );
  }
  return suspects;
}
