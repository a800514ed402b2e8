// Which of a workbook's sheets to read, where several fit one source.
import { suggest } from "../../support/suggest.ts";
import { matchesText, rulesOf, takesFile } from "../layout/mapping/rules.ts";
import type { Rule } from "../layout/mapping/schema.ts";
import type { SourceFile } from "../types.ts";
import type { Setting, Weighed, Table } from "./table.ts";

export const UNLISTED = "the mapping file lists other sheets";

const rulesFor = ({ path }: SourceFile, key: string, { mapping }: Setting): Rule[] =>
  rulesOf(mapping, key).filter((rule) => takesFile(rule, path));

export const listedSheets = (file: SourceFile, key: string, setting: Setting): string[] =>
  rulesFor(file, key, setting).flatMap(({ sheets = [] }) => sheets);

/** A name may hold a comma, so the parameter may be one name or a list. */
const isAskedFor = (sheet: string | undefined, asked = ""): boolean =>
  [asked, ...asked.split(",")].some((name) => name.trim().toLowerCase() === sheet?.trim().toLowerCase());

export function whyPassedOver(
  { sheet, isHidden }: Weighed,
  key: string,
  file: SourceFile,
  all: Weighed[],
  setting: Setting,
): string | undefined {
  if (sheet === undefined) return undefined;
  const listed = listedSheets(file, key, setting);
  if (listed.length > 0) return listed.some((pattern) => matchesText(pattern, sheet)) ? undefined : UNLISTED;
  const asked = setting.params.sheet;
  if (isAskedFor(sheet, asked)) return undefined;
  const isAnother = (one: Weighed): boolean => isAskedFor(one.sheet, asked) && one.fits[key].lacking.length === 0;
  if (all.some(isAnother)) return "--param sheet asks for another";
  return isHidden && all.length > 1 && asked !== "*" ? "it is hidden" : undefined;
}

/** Sheets for different months or classes are parts of one table. With the same keys and dates, one may be a draft. */
export function sheetProblems(tables: Table[], setting: Setting): string[] {
  const [{ file, source }] = tables;
  const headed = tables.filter(({ fit }) => fit && !fit.runsOn);
  if (headed.length < 2 || tables.every(({ fit, isClaimed }) => isClaimed && fit?.isPlain)) return [];
  const asked = setting.params.sheet;
  const isChosen = asked === "*" || headed.some(({ sheet }) => isAskedFor(sheet, asked));
  if (isChosen || listedSheets(file, source!, setting).length > 0) return [];
  const overlap = (a: Table, b: Table): boolean =>
    Object.entries(a.fit!.identities).every(([name, values]) => {
      const others = b.fit!.identities[name];
      return !others || [...values].some((value) => others.has(value));
    });
  if (!asked && !headed.some((a, i) => headed.slice(i + 1).some((b) => overlap(a, b)))) return [];
  const names = headed.map(({ sheet }) => sheet!);
  return [
    (asked ? `${file.path} has no sheet ${asked}. ${suggest(asked, names)} It` : file.path) +
      ` has several sheets that could be the data: ${names.join(", ")}. ` +
      "Choose one with --param sheet=NAME, or read them all with --param 'sheet=*'.",
  ];
}
