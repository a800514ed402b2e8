import { basename, dirname } from "node:path";
import type { Mapping, Rule } from "./schema.ts";

/** In any case. `*` and `?` stay within one name, and `**` crosses folders. */
function globOf(pattern: string): string {
  const wild: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
  return pattern.replace(
    /\*\*\/|\*+|[?\\^$.+()[\]{}|]/g,
    (part) => wild[part] ?? (part[0] === "*" ? ".*" : `\\${part}`),
  );
}

/** A pattern takes a file by its own name or path, or by a folder or zip that it is in. */
export function matchesPath(pattern: string, path: string): boolean {
  const glob = globOf(pattern.replaceAll("\\", "/").replace(/^\.\/|\/$/g, ""));
  return new RegExp(`(?:^|/)${glob}(?:/|$)`, "i").test(path);
}

export const matchesText = (pattern: string, text: string): boolean =>
  new RegExp(`^${globOf(pattern.replace(/\*+/g, "**"))}$`, "is").test(text);

export const rulesOf = (mapping: Mapping | undefined, source: string): Rule[] =>
  mapping && Object.hasOwn(mapping.sources, source) ? mapping.sources[source] : [];

export const takesFile = ({ files }: Rule, path: string): boolean =>
  !files || files.some((pattern) => matchesPath(pattern, path));

const takesSheet = ({ sheets }: Rule, sheet: string | undefined): boolean =>
  !sheets || sheet === undefined || sheets.some((pattern) => matchesText(pattern, sheet));

/** All that a source's rules say of one table. Where two disagree, the later stands. */
export function ruleFor(rules: Rule[], path: string, sheet?: string): Rule {
  const merged: Rule = {};
  for (const rule of rules.filter((rule) => takesFile(rule, path) && takesSheet(rule, sheet))) {
    const values = Object.entries(rule.values ?? {}).map(([name, more]) => [
      name,
      { ...merged.values?.[name], ...more },
    ]);
    Object.assign(merged, {
      sheets: rule.sheets ?? merged.sheets,
      headerRow: rule.headerRow ?? merged.headerRow,
      columns: { ...merged.columns, ...rule.columns },
      constants: { ...merged.constants, ...rule.constants },
      values: { ...merged.values, ...Object.fromEntries(values) },
      leaveOut: [...(merged.leaveOut ?? []), ...(rule.leaveOut ?? [])],
      unfold: rule.unfold ? { ...merged.unfold, ...rule.unfold } : merged.unfold,
    });
  }
  return merged;
}

const isEmpty = (part: object = {}): boolean => Object.values(part).every((value) => value === undefined);

/** Whether a rule changes where a table's columns are, and not only their values. */
export const reshapes = ({ sheets, headerRow, columns, constants, leaveOut, unfold }: Rule): boolean =>
  headerRow !== undefined || ![sheets, columns, constants, leaveOut, unfold].every(isEmpty);

export const stemOfFile = (path: string): string => basename(path).replace(/(\.snappy|\.zstd|\.gz)?\.\w+(\.gz)?$/i, "");

/** A constant's value for one table, or nothing if the name that it comes from does not fit its pattern. */
export function constantFor(
  { value, from, pattern }: NonNullable<Rule["constants"]>[string],
  path: string,
  sheet?: string,
): string | undefined {
  if (!from) return value;
  const folder = path.includes("/") ? basename(dirname(path)) : undefined;
  const name = { file: stemOfFile(path), folder, sheet }[from];
  const match = pattern && name !== undefined ? new RegExp(pattern).exec(name) : [name];
  return (match?.[1] ?? match?.[0])?.trim() || undefined;
}
