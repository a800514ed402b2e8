// What a column's declaration, and a mapping file's replacements, make of a piece of text.
import type { CodedColumn, ColumnSpec, ColumnType, SourceSpec } from "../../dag/source.ts";
import { parseDate } from "../values/dates.ts";
import { parseFlag, parseNumber } from "../values/numbers.ts";

export type Value = CodedColumn["values"][number];
export type Replacements = Record<string, string>;

/** For text that is not from a file's rows, and so is written the usual way. */
export function typedValue(type: ColumnType, text: string | null): Value {
  if (text === null || text === "") return null;
  if (type === "text") return text;
  if (type === "date") return parseDate(text, "day-first");
  return type === "flag" ? parseFlag(text) : parseNumber(text, "point");
}

const folded = (text: string): string => text.replace(/\s+/g, " ").trim().toLowerCase();

/** Gives the text to read in place of another, or nothing where it stands as written. */
export function respeller(column: ColumnSpec, replacements: Replacements = {}): (text: string) => string | undefined {
  const loose = new Map(Object.entries(replacements).map(([from, to]) => [folded(from), to]));
  const spellings = Object.entries(column.spellings ?? {});
  return (written) => {
    const text = written.replace(/\s+/g, " ").trim();
    const replaced = Object.hasOwn(replacements, text) ? replacements[text] : loose.get(text.toLowerCase());
    return spellings.find(([, pattern]) => pattern.test(replaced ?? text))?.[0] ?? replaced;
  };
}

/** Whether a text column says which of its values mean something. */
export const hasVocabulary = ({ type, isKnown, spellings }: ColumnSpec): boolean =>
  type === "text" && Boolean(isKnown ?? spellings);

/** Whether text that has already been respelt is a value of a column. */
export function isMeaningful(column: ColumnSpec, text: string): boolean {
  if (!hasVocabulary(column)) return typedValue(column.type, text) !== undefined;
  return column.isKnown?.(text) ?? Object.hasOwn(column.spellings!, text);
}

/** Whether text as a file has it is something that a column is known to hold. */
export function recogniser(column: ColumnSpec, replacements?: Replacements): (text: string) => boolean {
  const respell = respeller(column, replacements);
  return (written) => {
    const text = respell(written) ?? written;
    if (column.type === "date") return looksLikeDate(text);
    return isMeaningful(column, text) || Boolean(column.setAside?.test(text));
  };
}

/** Whether a sample has any of the values that a column is usually full of, alone or packed with others. */
export function hasCommonest(sample: string[], column: ColumnSpec, replacements?: Replacements): boolean {
  const respell = respeller(column, replacements);
  const isAmong = (value: string): boolean => sample.some((text) => (respell(text) ?? text).includes(value));
  return column.commonest?.some(isAmong) ?? true;
}

/** In either order. A bare five-digit number is more often an id than one of Excel's days. */
export const looksLikeDate = (text: string): boolean =>
  !/^\d{5}$/.test(text) && (parseDate(text, "day-first") ?? parseDate(text, "month-first")) !== undefined;

/** Such as a slash. Letters and digits are also flags, sexes and classes, and a dash is often a blank. */
export const isSign = (text: string): boolean => /[^\p{L}\d\s,.#%-]/u.test(text);

/** One word with a digit in it, as an id is and a name is not. */
export const isCode = (text: string): boolean => /\d/.test(text) && !/[\s,]/.test(text.trim());

/** Whether a source's files may be laid out in more than one way, so that each has to be looked into. */
export const declaresLayouts = ({ layout, wide, columns }: SourceSpec): boolean =>
  !layout &&
  (Boolean(wide) ||
    Object.values(columns).some((one) => one.aliases ?? one.vagueAliases ?? one.standIns ?? one.ifAlone ?? one.suffix));

export const shareOf = (values: string[], test: (text: string) => boolean): number =>
  values.length === 0 ? 0 : values.filter(test).length / values.length;

/** Splits a cell such as /\ or C1I into its values, longest known first. Anything unknown is a value of its own. */
export function unpack(text: string, isKnown: (text: string) => boolean): string[] {
  return text.split(/[\s,;|]+/).flatMap((run) => {
    const values: string[] = [];
    for (let at = 0; at < run.length; at += values.at(-1)!.length) {
      const lengths = [4, 3, 2].filter((length) => at + length <= run.length);
      values.push(run.slice(at, at + (lengths.find((length) => isKnown(run.slice(at, at + length))) ?? 1)));
    }
    return values;
  });
}
