// What stops an export from being read. All of it is said at once.
import { basename } from "node:path";
import type { SourceSpec } from "../../dag/source.ts";
import { groupRows } from "../../support/frames.ts";
import { printable } from "../../support/text.ts";
import { rulesOf } from "../layout/mapping/rules.ts";
import type { Claims, Sources } from "./claim.ts";
import { isFile } from "./place.ts";
import { sheetProblems } from "./sheets.ts";
import { type Setting, type Table, labelOf, listOf } from "./table.ts";
import { FORMATS, isZip } from "./tree.ts";

const PROBLEMS_SHOWN = 20;

export function problemsWith(tables: Table[], claims: Claims, setting: Setting): string[] {
  const problems = Object.entries(setting.sources).flatMap(([key, spec]) => {
    const own = tables.filter(({ source }) => source === key);
    if (own.length === 0) return spec.optional ? [] : notFound(key, tables, claims, setting);
    const byFile = [...groupRows(own, ({ file }) => file.path).values()];
    return [
      ...own.flatMap((table) => tableProblems(table, spec, true)),
      ...byFile.flatMap((sheets) => sheetProblems(sheets, setting)),
      ...(byFile.length > 1 ? doubts(own, key, spec) : []),
    ];
  });
  // Among files that are told apart by their columns, one that cannot be opened could be a month or a school.
  const unopened = claims.isSettled ? [] : tables.flatMap(({ error }) => error ?? []);
  return [...new Set([...problems, ...unopened])];
}

/** With `mayBeAlone`, a column that a source's only file can do without is not missed. */
export function tableProblems(table: Table, spec: SourceSpec, mayBeAlone: boolean): string[] {
  const { fit, isClaimed, fault } = table;
  const sentences = fault ? [fault] : [];
  if (fit && !(fit.isPlain && isClaimed)) {
    const isMissed = (name: string): boolean => !(spec.optional && isClaimed && spec.columns[name].optional);
    const lacking = [...fit.lacking.filter(isMissed), ...(mayBeAlone ? [] : lackingUnlessAlone(table, spec))];
    const withNearest = (name: string): string =>
      fit.nearest[name]?.length > 0 ? `${name} (nearest: ${fit.nearest[name].join(", ")})` : name;
    const instead = lacking.some((name) => spec.columns[name].optional) && !spec.optional ? spec.needs!.slice(1) : [];
    const nor = instead.map((names) => `, nor ${names.length === 2 ? "both of " : ""}${names.join(" and ")}`).join("");
    const others = fit.unread.length > 0 ? `. Its other columns are ${listOf(fit.unread, 15)}` : "";
    if (lacking.length > 0) sentences.push(`has no column ${lacking.map(withNearest).join(", ")}${nor}${others}`);
    sentences.push(...Object.values(fit.choices).flatMap(([best]) => best?.fault ?? []), ...fit.faults);
  }
  return sentences.map((sentence) => `${labelOf(table)} ${sentence}.`);
}

export const lackingUnlessAlone = ({ fit }: Table, { columns }: SourceSpec): string[] =>
  Object.keys(columns).filter((name) => fit && columns[name].ifAlone && !fit.found.includes(name));

function doubts(tables: Table[], key: string, spec: SourceSpec): string[] {
  return Object.entries(spec.columns).flatMap(([name, { ifAlone }]) => {
    const without = tables.filter((table) => lackingUnlessAlone(table, spec).includes(name));
    const paths = [...new Set(without.map(({ file }) => file.path))];
    if (paths.length === 0) return [];
    return (
      `${listOf(paths)} ${paths.length > 1 ? "have" : "has"} no column ${name}, and ${key} has several files. ` +
      `${ifAlone!.doubt} Say which in the mapping file, under sources: ${key}: constants: with ` +
      `"${name}: ${ifAlone!.value}" if all are one, or "${name}: { from: file }" if each is its own.`
    );
  });
}

/** A table that fits no source carries its fit to the first required one. These come nearest. */
export function likeliestFor(key: string, tables: Table[], sources: Sources): Table[] {
  if (key !== Object.keys(sources).find((other) => !sources[other].optional)) return [];
  const unmatched = tables.filter(({ source, reason, fit }) => !source && !reason && fit);
  return unmatched.sort((a, b) => b.fit!.found.length - a.fit!.found.length).slice(0, 5);
}

function notFound(key: string, tables: Table[], claims: Claims, { dataDir, sources, mapping }: Setting): string[] {
  // What is wrong with a file that cannot be opened says more than that nothing was found.
  if (tables.some(({ error }) => error)) return [];
  const { name } = sources[key];
  const likeliest = likeliestFor(key, tables, sources);
  const particulars = [
    ...likeliest.flatMap((table) => tableProblems(table, sources[key], true)),
    ...tables.flatMap((table) => (table.reason ? `${labelOf(table)} was not read, because ${table.reason}.` : [])),
  ];
  if (isFile(dataDir) && !isZip(dataDir) && particulars.length > 0) return particulars;

  const inside = [...tables.map(({ file }) => file), ...claims.strange].map(({ path }) => basename(path));
  const present = listOf(inside.length > 0 ? [...new Set(inside)] : claims.entries, 12) || "nothing";
  const patterns = rulesOf(mapping, key).flatMap(({ files = [] }) => files);
  const byName = name ? `a file or folder named ${name}, or files with its columns,` : "files";
  const wanted = patterns.length > 0 ? `${patterns.join(", ")}, as ${mapping!.path} says,` : byName;
  const remedy = likeliest.length > 0 ? "" : " Put the export there, or point --data at it.";
  return [
    `No ${name ?? "data"} in ${dataDir}. Looked for ${wanted} in ${FORMATS} format, and found ${present}.${remedy}`,
    ...particulars,
  ];
}

const quoted = (text: string): string => (/^[\w./:@=+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

export function refusal(
  problems: string[],
  dataDir: string,
  { pipeline = "NAME", mapFile }: { pipeline?: string; mapFile?: string },
): string {
  const more = problems.length > PROBLEMS_SHOWN ? [`There are ${problems.length - PROBLEMS_SHOWN} more problems.`] : [];
  const command = `rollcall inspect ${pipeline} --data ${quoted(dataDir)}${mapFile ? ` --map ${quoted(mapFile)}` : ""}`;
  const advice = `To see what was recognised: ${command} (add --write for a mapping file to start from).`;
  return printable([...problems.slice(0, PROBLEMS_SHOWN), ...more, advice].join("\n"));
}
