// A table's first rows, split into its header and a sample of its values.
import type { ColumnSpec, SourceSpec, StandIn } from "../../dag/source.ts";
import type { Rule } from "./mapping/schema.ts";
import { looksLikeDate, shareOf } from "./meanings.ts";
import { plainName } from "./names.ts";

export interface Grid {
  /** The rows above the header. */
  titles: string[][];
  /** One row, or up to three over a wide table, or none. */
  header: string[][];
  /** What each column is called. */
  headings: string[];
  /** The headings as they are compared. */
  plain: string[];
  /** The values under a column, without blanks. */
  sample(at: number): string[];
}

export function gridOf(rows: string[][], top: number, firstRow: number, names: Names, spec: SourceSpec): Grid {
  const [header, body] = [rows.slice(top, firstRow).filter((row) => row.some(Boolean)), rows.slice(firstRow)];
  const width = Math.max(0, ...(header.length > 0 ? header : body.slice(0, 1)).map((row) => row.length));
  const headings = Array.from({ length: width }, (_, at) => {
    const stacked = [...new Set(header.map((row) => row[at]).filter(Boolean))];
    const joined = stacked.join(" ");
    return names.has(plainName(joined)) ? joined : (stacked.find((text) => names.has(plainName(text))) ?? joined);
  });
  const blanks = new Set(["", ...(spec.missing ?? []).map((text) => text.toLowerCase())]);
  return {
    titles: rows.slice(0, top),
    header,
    headings,
    plain: headings.map(plainName),
    sample: (at) => body.map((row) => row[at] ?? "").filter((text) => !blanks.has(text.toLowerCase())),
  };
}

/** Every heading that means something to a source, in plain form, and the column that it stands for. */
export type Names = Map<string, string>;

export const headingsOfStandIn = ({ aliases, parts = [] }: StandIn): string[] => [...aliases, ...parts].flat();

export const headingsOf = (name: string, { aliases = [], vagueAliases = [], standIns = [] }: ColumnSpec): string[] => [
  name,
  ...aliases.flat(),
  ...vagueAliases,
  ...standIns.flatMap(headingsOfStandIn),
];

export function namesOf({ columns }: SourceSpec, rule: Rule): Names {
  const declared = Object.entries(columns).map(([name, column]) => [name, headingsOf(name, column)] as const);
  const mapped = Object.entries(rule.columns ?? {}).map(([name, { from = [] }]) => [name, from] as const);
  const unfolded = Object.keys(rule.unfold?.columns ?? {}).map((heading) => [heading, [heading]] as const);
  const all = [...declared, ...mapped, ...unfolded];
  return new Map(all.flatMap(([name, headings]) => headings.map((heading) => [plainName(heading), name])));
}

export function letterOf(at: number): string {
  return (at >= 26 ? letterOf(Math.floor(at / 26) - 1) : "") + String.fromCharCode(65 + (at % 26));
}

/** The columns that a mapping file means by a heading, or by "column C". */
export function columnsCalled(text: string, { headings, plain }: Grid): number[] {
  const where = (test: (at: number) => boolean): number[] => [...headings.keys()].filter(test);
  const [, letter] = /^column ([a-z]{1,3})$/i.exec(text) ?? [];
  const wanted = plainName(text);
  const tries = [
    where((at) => headings[at] === text),
    where((at) => wanted !== "" && plain[at] === wanted),
    where((at) => letter !== undefined && letterOf(at) === letter.toUpperCase()),
  ];
  return tries.find((found) => found.length > 0) ?? [];
}

export const hashedStandIns = ({ columns }: SourceSpec): StandIn[] =>
  Object.values(columns).flatMap(({ standIns = [] }) => standIns.filter(({ hashed }) => hashed));

/** Whether the header differs in kind from what is under it. If not, it may be a row of data, and is never shown. */
export function isSurelyHeader({ header, headings, sample }: Grid): boolean {
  const kindOf = (text: string): string => (looksLikeDate(text) ? "date" : /\d/.test(text) ? "number" : "");
  const filled = [...headings.keys()].filter((at) => sample(at).length > 0);
  const alike = filled.flatMap((at) => {
    const kind = kindOf(header[0][at] ?? "");
    const isSame = shareOf(sample(at).slice(0, 20), (text) => kindOf(text) === kind) > 0.5;
    return !header[0][at] || (kind === "" && isSame) ? [] : [isSame];
  });
  // A line such as "Name:, Ada" is a caption, and one that heads few of the columns is a title.
  const isCaption = header[0].some((cell) => cell.endsWith(":")) || filled.some((at) => !headings[at] && at > 0);
  return alike.length > 0 && !alike.includes(true) && !isCaption;
}
