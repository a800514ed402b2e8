// What may be said of a header. It could turn out to be a row of data, or to have a column for each pupil.
import { distance } from "fastest-levenshtein";
import type { Subject } from "./columns.ts";
import { type Grid, hashedStandIns, headingsOf, isSurelyHeader, letterOf } from "./grid.ts";
import { hasCommonest, hasVocabulary, isSign, recogniser, shareOf, unpack } from "./meanings.ts";
import { plainName } from "./names.ts";
import { type Recognised, lacking } from "./recognise.ts";

export interface Hints {
  /** The columns that are not read, by heading where that is safe and otherwise by letter. */
  unread: string[];
  /** For each column that is lacking, the unread ones that are most like it. */
  nearest: Record<string, string[]>;
  /** Some unread column is full of what a wide table holds, so this is most likely one that was not understood. */
  hasUnreadValues: boolean;
  /** The columns that have none of their commonest values. */
  unusual: string[];
}

const TELLING_SAMPLE = 10;

export function hintsFor(recognised: Recognised, grid: Grid, { spec, rule }: Subject): Hints {
  const { plan, choices, found } = recognised;
  const used = new Set([
    ...Object.values(choices).flatMap(([best]) => (best ? [...best.at, best.suffix?.at] : [])),
    ...(plan.wide?.cells ?? []).map(({ at }) => at),
    plan.week?.weekdayAt,
  ]);
  const free = [...grid.headings.keys()].filter(
    (at) => !used.has(at) && (grid.headings[at] || grid.sample(at).length > 0),
  );
  const isValue = (name: string): ((text: string) => boolean) => {
    const isKnown = recogniser(spec.columns[name], rule.values?.[name]);
    const isPacked = (text: string): boolean => isSign(text) && unpack(text, isKnown).every(isKnown);
    return name === spec.wide?.into ? (text) => isKnown(text) || isPacked(text) : isKnown;
  };
  const holds = (name: string, at: number): boolean => {
    const column = spec.columns[name];
    const isTelling = hasVocabulary(column) || column.type === "date";
    return isTelling && shareOf(grid.sample(at).slice(0, 50), isValue(name)) > 0.6;
  };
  const isNamed = Object.values(choices).some(([best]) => best?.at.length > 0 && best.by !== "mapping");
  const isHeader = grid.header.length > 0 && ((isNamed && found.length >= 3) || isSurelyHeader(grid));
  const ofValues = spec.wide ? free.filter((at) => holds(spec.wide!.into, at)) : [];
  const isPersonal = (at: number): boolean =>
    (ofValues.length > 3 && ofValues.includes(at)) ||
    hashedStandIns(spec).some(
      ({ pattern }) =>
        pattern?.test(grid.headings[at]) &&
        (/[\d,]/.test(grid.headings[at]) || (ofValues.length > 1 && ofValues.includes(at))),
    );
  const isShown = (at: number): boolean => isHeader && grid.headings[at] !== "" && !isPersonal(at);
  const shown = (at: number): string => (isShown(at) ? grid.headings[at].slice(0, 60) : `column ${letterOf(at)}`);

  const nearestTo = (name: string): string[] => {
    const spellings = headingsOf(name, spec.columns[name]).map(plainName);
    const gap = (at: number): number =>
      isShown(at) ? Math.min(...spellings.map((one) => gapBetween(one, grid.plain[at]))) : 1;
    return free
      .filter((at) => !plan.personal.includes(at))
      .map((at) => ({ at, score: Math.min(gap(at), 0.5) - (holds(name, at) ? 0.5 : 0) }))
      .filter(({ score }) => score <= 0.35)
      .sort((a, b) => a.score - b.score)
      .slice(0, 3)
      .map(({ at }) => shown(at));
  };
  const isUnusual = (name: string): boolean => {
    const positions =
      name === plan.wide?.into ? plan.wide.cells.slice(0, 50).map(({ at }) => at) : plan.columns[name]?.at;
    const sample = spec.columns[name].commonest ? (positions ?? []).flatMap(grid.sample) : [];
    return sample.length >= TELLING_SAMPLE && !hasCommonest(sample, spec.columns[name], rule.values?.[name]);
  };
  return {
    unread: free.map(shown),
    unusual: found.filter(isUnusual),
    hasUnreadValues: ofValues.some((at) => shareOf(grid.sample(at), isSign) > 0.4),
    nearest: Object.fromEntries(lacking(recognised, spec).map((name) => [name, nearestTo(name)])),
  };
}

/** From 0 for the same name to 1 for nothing alike. */
function gapBetween(spelling: string, heading: string): number {
  const edits = distance(spelling, heading) / Math.max(spelling.length, heading.length);
  const isWithin =
    Math.min(spelling.length, heading.length) > 3 && (heading.includes(spelling) || spelling.includes(heading));
  return isWithin ? Math.min(edits, 0.3) : edits;
}
