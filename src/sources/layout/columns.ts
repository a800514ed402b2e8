// Which of a table's columns are the source's.
import type { ColumnSpec, ReaderParams, SourceSpec, StandIn } from "../../dag/source.ts";
import { WEEK_ENDS, WEEK_STARTS } from "./calendar.ts";
import { type Grid, columnsCalled, hashedStandIns, headingsOf, headingsOfStandIn, letterOf } from "./grid.ts";
import { constantFor } from "./mapping/rules.ts";
import type { Rule } from "./mapping/schema.ts";
import { hasCommonest, isCode, recogniser, shareOf } from "./meanings.ts";
import { folderColumns, plainName } from "./names.ts";
import type { Taken } from "./plan.ts";

/** A table, and all that bears on reading it for one source. */
export interface Subject {
  path: string;
  sheet?: string;
  spec: SourceSpec;
  rule: Rule;
  params: ReaderParams;
}

/** One way to get a column. With a `fault`, it is what would have been taken. */
export interface Choice extends Taken {
  by: "name" | "alias" | "vague" | "mapping";
  fault?: string;
}

/** A vague name counts once this share of its values are known. The rest may be local codes, which are yet to map. */
const EVIDENCE = 1 / 3;

/** The ways to get a column, best first. Only a key with stand-ins has more than one. */
export function choicesFor(name: string, grid: Grid, subject: Subject): Choice[] {
  const { spec, rule, path } = subject;
  const column = spec.columns[name];
  const told = toldByMapping(name, grid, subject);
  const ending = column.suffix && firstNamed(name, column.suffix.aliases, grid, path);
  const suffix = ending?.at.length ? { at: ending.at[0], heading: ending.heading } : undefined;
  const finished = (choice: Choice): Choice => withKind({ ...choice, suffix }, column, grid);
  if (told) return told.map(finished);

  const spoken = Object.values(rule.columns ?? {}).flatMap(({ from = [] }) =>
    from.flatMap((text) => columnsCalled(text, grid)),
  );
  const pick = (tiers: (string | string[])[], accept?: (sample: string[]) => boolean): Choice | undefined =>
    firstNamed(name, tiers, grid, path, (sample, at) => !spoken.includes(at) && (accept?.(sample) ?? true));
  const isKnown = recogniser(column, rule.values?.[name]);
  const isEvident = (sample: string[]): boolean =>
    column.key
      ? couldBeKeys(sample, grid, spec)
      : shareOf(sample, isKnown) >= EVIDENCE && hasCommonest(sample, column, rule.values?.[name]);
  const own = pick([name, ...(column.aliases ?? [])]);
  const vague = own ? undefined : pick(column.vagueAliases ?? [], isEvident);
  const standIns = (isPoor: boolean): (Choice | undefined)[] =>
    (column.standIns ?? [])
      .filter(({ warning }) => Boolean(warning) === isPoor)
      .map((standIn) => {
        const parts = standIn.parts?.map((spellings) => pick(spellings));
        const whole = parts?.every(Boolean) ? joined(parts as Choice[]) : pick(standIn.aliases);
        return whole && { ...whole, kind: standIn.kind };
      });
  const all = [own, ...standIns(false), vague && { ...vague, by: "vague" as const }, ...standIns(true)];
  const choices = all.filter((choice) => choice !== undefined).map(finished);
  // A report may have a column for an id that the school does not use.
  const filled = choices.filter(({ at, by }) => by === "name" || at.length === 0 || grid.sample(at[0]).length > 0);
  return filled.length > 0 ? filled : choices;
}

/** A column called ID may number the rows. It does not if its values repeat, and it need not where a row has no date. */
function couldBeKeys(sample: string[], { plain }: Grid, { wide, columns }: SourceSpec): boolean {
  if (shareOf(sample, isCode) < 0.8) return false;
  const dates = wide?.date ? [...headingsOf(wide.date, columns[wide.date]), ...WEEK_STARTS, ...WEEK_ENDS, "Week"] : [];
  const isDated = dates.some((heading) => plain.includes(plainName(heading)));
  return new Set(sample).size < sample.length * 0.9 || (!isDated && !(sample[0] === "1" && sample[1] === "2"));
}

const joined = (parts: Choice[]): Choice => ({
  at: parts.flatMap(({ at }) => at),
  heading: parts.map(({ heading }) => heading).join(" and "),
  by: "alias",
  fault: parts.find(({ fault }) => fault)?.fault,
});

/** The first tier that a heading or a `column=value` folder answers to. */
export function firstNamed(
  name: string,
  tiers: (string | string[])[],
  { headings, plain, sample }: Grid,
  path: string,
  accept: (sample: string[], at: number) => boolean = () => true,
): Choice | undefined {
  const folders = folderColumns(path);
  for (const tier of tiers) {
    const by = tier === name ? "name" : "alias";
    const wanted = [tier].flat().map(plainName);
    const alike = [...plain.keys()].filter((at) => wanted.includes(plain[at]) && accept(sample(at), at));
    const exact = alike.filter((at) => headings[at] === tier);
    const [at, ...rivals] = exact.length === 1 ? exact : alike;
    if (rivals.length > 0) {
      const both = alike.map((at) => `${headings[at]} (column ${letterOf(at)})`).join(" and ");
      return { at: [at], heading: headings[at], by, fault: `has ${both}, which fit ${name} equally` };
    }
    if (at !== undefined) return { at: [at], heading: headings[at], by };
    const folder = folders.findLast(
      ([heading, value]) => wanted.includes(plainName(heading)) && accept([value ?? ""], -1),
    );
    if (folder) return { at: [], constant: folder[1], heading: folder[0], by };
  }
  return undefined;
}

function toldByMapping(name: string, grid: Grid, { rule, path, sheet }: Subject): Choice[] | undefined {
  const constant = rule.constants?.[name];
  if (constant) {
    const value = constantFor(constant, path, sheet);
    const heading = constant.from ? `the ${constant.from}'s name` : "the mapping file";
    const fault = value ? undefined : `has no ${constant.from} name that gives ${name} as the mapping file says`;
    return [{ at: [], constant: value, heading, by: "mapping", fault }];
  }
  if (!rule.columns?.[name]) return undefined;
  const { from = [], as } = rule.columns[name];
  if (from.length === 0) return [];
  const parts = from.map((heading): Choice => {
    const at = columnsCalled(heading, grid);
    const fault = `has ${at.length === 0 ? "no" : "more than one"} column ${heading}, which the mapping file takes for ${name}`;
    return { at, heading, by: "mapping", fault: at.length === 1 ? undefined : fault };
  });
  return [{ ...joined(parts), by: "mapping", kind: as }];
}

/** A column of UPNs or names is that, whatever it is called or mapped as. */
function withKind(choice: Choice, { standIns = [] }: ColumnSpec, grid: Grid): Choice {
  const { at, kind, by } = choice;
  if (kind || at.length === 0) return choice;
  const isHeadedAs = (standIn: StandIn): boolean =>
    headingsOfStandIn(standIn).some((heading) => at.some((index) => plainName(heading) === grid.plain[index]));
  const holds = ({ pattern }: StandIn, test: (text: string) => boolean): boolean =>
    shareOf(grid.sample(at[0]), (text) => Boolean(pattern?.test(text)) && test(text)) > 0.5;
  // Under the key's very own name, two words are no proof of a name.
  const isIt = (standIn: StandIn): boolean =>
    holds(standIn, (text) => by !== "name" || isCode(text)) ||
    (by === "mapping" && isHeadedAs(standIn) && (!standIn.warning || shareOf(grid.sample(at[0]), isCode) < 0.8));
  return { ...choice, kind: standIns.find((standIn) => standIn.hashed && isIt(standIn))?.kind };
}

export function personalColumns({ plain }: Grid, spec: SourceSpec): number[] {
  const names = new Set(hashedStandIns(spec).flatMap(headingsOfStandIn).map(plainName));
  return [...plain.keys()].filter((at) => names.has(plain[at]));
}
