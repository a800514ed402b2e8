// What a run says of its files: what it took for what, and what it passed over.
import type { SourceSpec } from "../../dag/source.ts";
import { groupRows } from "../../support/frames.ts";
import { plainName } from "../layout/names.ts";
import type { FileLayout, TablePlan, Taken } from "../layout/plan.ts";
import type { SourceFile } from "../types.ts";
import { type Claims, hasFileRules } from "./claim.ts";
import { listedSheets } from "./sheets.ts";
import { type Setting, type Table, labelOf, listOf } from "./table.ts";
import { FORMATS, isOldWorkbook, isZip } from "./tree.ts";

export function notesOn(files: Record<string, SourceFile[]>, tables: Table[], { sources, mapping }: Setting): string[] {
  const notes = Object.entries(files).flatMap(([key, own]) => {
    const byColumns = tables.some(({ source, isClaimed }) => source === key && !isClaimed);
    const alike = groupRows(own, ({ layout }) => (layout ? describeLayout(layout, sources[key]) : ""));
    return [...alike].flatMap(([taken, some]) =>
      taken || byColumns ? `Read ${listOf(some.map(withSheets), 3)} as ${key}${taken && `, taking ${taken}`}.` : [],
    );
  });
  return [...(mapping ? [`Used the mapping file ${mapping.path}.`] : []), ...notes];
}

function withSheets({ path, layout }: SourceFile): string {
  const sheets = (layout?.tables ?? []).flatMap(({ sheet }) => sheet ?? []);
  return sheets.length > 0 ? `${path} [${listOf(sheets, 3)}]` : path;
}

/** Empty where every column is under its own name. */
export function describeLayout({ tables = [], headings = {} }: FileLayout, spec: SourceSpec): string {
  const renamed = Object.entries(headings).flatMap(([name, all]) =>
    all.map((heading): [string, string] => [heading, name]),
  );
  const pairs = [...renamed, ...tables.flatMap((plan) => takenIn(plan, spec))];
  const differing = pairs.filter(([from, name]) => plainName(from) !== plainName(name));
  return [...new Set(differing.map(([from, name]) => `${from} for ${name}`))].join(", ");
}

/** Where each column of a table comes from, in words. */
export function takenIn({ columns, wide, week }: TablePlan, spec: SourceSpec): [from: string, name: string][] {
  const wordsFor = (name: string, { at, constant, heading, kind, suffix }: Taken): string => {
    if (at.length === 0) return heading || `"${constant}"`;
    const isHashed = spec.columns[name]?.standIns?.some((standIn) => standIn.kind === kind && standIn.hashed);
    const weekday = week?.column === name ? " and the day of the week" : "";
    return `${heading}${suffix ? ` with ${suffix.heading}` : ""}${weekday}${isHashed ? " (hashed)" : ""}`;
  };
  const taken = Object.entries(columns).map(([name, one]): [string, string] => [wordsFor(name, one), name]);
  if (!wide) return taken;
  const given = Object.keys(wide.cells[0].gives);
  return [
    ...taken,
    ...(given.length > 0 ? [["the headings", given.join(" and ")] as [string, string]] : []),
    ["the cells under them", wide.into],
  ];
}

/** What is uncertain about a table that is read all the same. */
export function doubtsAbout(table: Table, spec: SourceSpec): string[] {
  const { fit, isClaimed } = table;
  if (!fit) return [];
  const ties = fit.isPlain && isClaimed ? Object.values(fit.choices).flatMap(([best]) => best?.fault ?? []) : [];
  const standIns = Object.entries(fit.plan.columns).flatMap(
    ([name, { kind }]) => spec.columns[name]?.standIns?.find((standIn) => standIn.kind === kind)?.warning ?? [],
  );
  const unusual = (fit.isPlain && isClaimed ? [] : fit.unusual).map(
    (name) =>
      `has no ${spec.columns[name].commonest!.join(" or ")} among its first values of ${name}. Check that it is the whole ` +
      "export, and if it has codes of its own, say what they mean under values: in a mapping file",
  );
  const own = [...unusual, ...ties.map((tie) => `${tie}, so neither was read`), ...(fit.warning ? [fit.warning] : [])];
  return [...own.map((sentence) => `${labelOf(table)} ${sentence}.`), ...standIns];
}

export function warningsOn(tables: Table[], claims: Claims, setting: Setting): string[] {
  const { sources, dataDir, mapping } = setting;
  const has = (key: string): boolean => tables.some(({ source }) => source === key);
  // An export that does not go by the declared names was never going to have every table.
  const goesByName = tables.every(
    ({ source, isClaimed }) => !source || sources[source].optional || (isClaimed && !hasFileRules(mapping, source)),
  );
  const absent = Object.entries(sources).filter(([key, { optional }]) => optional === true && goesByName && !has(key));
  const warnings = [
    ...claims.lookalikes.map(
      (entry) => `${entry} was not read. To include it, put a source's files in a folder of its name.`,
    ),
    ...claims.strange.map(({ path }) => `${path} was not read, because ${whyStrange(path)}.`),
    ...tables.flatMap((table) =>
      table.source ? doubtsAbout(table, sources[table.source]) : passedOver(table, tables, claims, setting),
    ),
    ...sharedFiles(tables),
    ...absent.map(([key, { name }]) => `No ${name ?? key} was found in ${dataDir}. Going on without it.`),
  ];
  return [...new Set(warnings)];
}

function whyStrange(path: string): string {
  if (isZip(path))
    return "it is a zip among other data, which may be its contents. To read it, unpack it or give it as --data";
  return `it is not named as ${FORMATS}${isOldWorkbook(path) ? ". To read it, save it as xlsx or CSV" : ""}`;
}

function passedOver(table: Table, tables: Table[], { isSettled }: Claims, setting: Setting): string[] {
  const { file, sheet, reason } = table;
  const readers = sheet === undefined ? [] : tables.filter((other) => other.file.path === file.path && other.source);
  if (readers.some(({ source }) => listedSheets(file, source!, setting).length > 0)) return [];
  // A lake's other tables are no concern of this pipeline.
  if (table.error || (isSettled && !reason && readers.length === 0)) return [];
  const what = sheet === undefined ? file.path : `${file.path}: the sheet ${sheet}`;
  return [`${what} was not read, because ${reason ?? "its columns fit no source"}.`];
}

function sharedFiles(tables: Table[]): string[] {
  const read = tables.filter(({ source }) => source);
  const shared = [...groupRows(read, labelOf).values()].filter((alike) => alike.length > 1);
  return [...groupRows(shared, (alike) => alike.map(({ source }) => source).join(" and "))].map(
    ([names, groups]) =>
      `The sources ${names} read the same files: ${listOf(groups.map(([table]) => labelOf(table)))}. ` +
      "If each has files of its own, give it a name: the file or folder that it reads.",
  );
}
