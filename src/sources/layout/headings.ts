// What the heading of a wide column says: a date, a day of the week, a label, or some of each.
import { parseDate } from "../values/dates.ts";
import { WEEK_ENDS, WEEK_STARTS, weekdayNamed } from "./calendar.ts";
import type { Subject } from "./columns.ts";
import { headingsOf } from "./grid.ts";
import { isMeaningful, respeller } from "./meanings.ts";
import { plainName } from "./names.ts";

export interface Said {
  /** As written. Its order, and its year if it has none, are settled for the whole header. */
  date?: string;
  isWeekEnding?: boolean;
  /** A bare day of the month, and a month that may stand over it. */
  day?: number;
  month?: Month;
  weekday?: number;
  label?: string;
}

export type Reader = (text: string) => Said | undefined;

export interface Month {
  name: string;
  year?: number;
}

const MONTHS =
  "jan(?:uary)? feb(?:ruary)? mar(?:ch)? apr(?:il)? may june? july? aug(?:ust)? sep(?:t|tember)? oct(?:ober)? nov(?:ember)? dec(?:ember)?";
const MONTH = `(?:${MONTHS.replaceAll(" ", "|")})(?![a-z])`;
const MONTH_AND_YEAR = `(?<![a-z])(${MONTH})(?:[ _,]*(20\\d\\d)(?![-/]?\\d)|[-'](\\d\\d)(?!\\d))?`;
const DAY = "\\d{1,2}(?:st|nd|rd|th)?";
const YEAR = "(?:\\d{4}|\\d\\d)";
const MIDNIGHT = "(?:[T ]0?0:00(?::00(?:\\.0+)?)?Z?)?";
const FULL_DATES = [
  "\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}",
  `\\d{1,2}[-/. ]\\d{1,2}[-/. ]${YEAR}`,
  `${DAY}[-/. ]*${MONTH}[-/., ]*${YEAR}`,
  `${MONTH}\\.? +${DAY},? +\\d{4}`,
  "\\d{8}",
];
const within = (forms: string[], flags: string): RegExp =>
  new RegExp(`(?<!\\d)(${forms.join("|")})${MIDNIGHT}(?!\\d)`, flags);
const DATE = within([...FULL_DATES, "4\\d{4}", `${DAY}[-/. ]*${MONTH}`, "\\d{1,2}[-/.]\\d{1,2}"], "i");

export const fullDatesIn = (text: string): string[] =>
  [...text.matchAll(within(FULL_DATES, "gi"))].map((match) => match[1]);

const monthOf = ([, name, long, short]: string[]): Month => ({
  name: name.slice(0, 3).toLowerCase(),
  year: Number(long ?? (short && `20${short}`)) || undefined,
});

/** The months that a title names, other than in its dates. */
export const monthsIn = (text: string): Month[] =>
  [...text.replace(within(FULL_DATES, "gi"), " ").matchAll(new RegExp(MONTH_AND_YEAR, "gi"))].map(monthOf);

const ONLY_MONTH = new RegExp(`^${MONTH_AND_YEAR}$`, "i");
const DAY_OF_MONTH = /^(\D*?)(0?[1-9]|[12]\d|3[01])(?:st|nd|rd|th)?(\D*)$/i;

export const hasYear = (date: string): boolean => /^4\d{4}$/.test(date) || fullDatesIn(date)[0] === date;

export const withYear = (date: string, year: number): string => `${date}${/[-/.]/.exec(date)?.[0] ?? " "}${year}`;

/** Returns a function that gives what a heading says, or nothing unless every word of it is understood. */
export function headingReader({ spec, rule }: Subject): Reader {
  const { wide, columns } = spec;
  if (!wide) return () => undefined;
  const named = [wide.into, wide.label, wide.date].flatMap((name) => (name ? headingsOf(name, columns[name]) : []));
  const fillers = [...named, ...WEEK_STARTS, ...WEEK_ENDS, "Week"].map(plainName).sort((a, b) => b.length - a.length);
  const labelOf = labelReader({ spec, rule });

  /** Takes known words off either end until a label, or nothing, is left. */
  const readWords = (plain: string, said: Said, depth = 0): Said | undefined => {
    if (plain === "") return said;
    const label = labelOf(plain);
    if (label) return { ...said, label };
    for (let length = Math.min(plain.length, 24); length > 1 && depth < 3; length--) {
      const ends = [
        [plain.slice(0, length), plain.slice(length)],
        [plain.slice(-length), plain.slice(0, -length)],
      ];
      for (const [word, rest] of ends) {
        const weekday = said.weekday === undefined ? weekdayNamed(word) : undefined;
        if (weekday === undefined && !fillers.includes(word)) continue;
        const more = weekday === undefined ? { isWeekEnding: /^w(ee)?k?end/.test(word) } : { weekday };
        const found = readWords(rest, { ...said, ...more }, depth + 1);
        if (found) return found;
      }
    }
    return undefined;
  };

  const read = (text: string): Said | undefined => {
    // "AM %" and "AM #" head totals.
    if (/[%#]/.test(text) || text.length > 60) return undefined;
    const spaced = text.replace(/(?<=\d)_(?=\d)/g, "-");
    const found = wide.date ? DATE.exec(spaced) : null;
    const date = found && isDate(found[1]) ? found[1] : undefined;
    const rest = date ? spaced.replace(found![0], " ").trim() : text;
    const label = labelOf(rest);
    if (label) return { date, label };
    // An initial could be either of two days, so it says nothing.
    if (/^[MTWFS]$/.test(rest)) return { date };
    if (date && /^w\/e$/i.test(rest)) return { date, isWeekEnding: true };
    const month = wide.date && !date && ONLY_MONTH.exec(text);
    if (month) return { month: monthOf(month) };
    const [, before, day, after] = (wide.date && !date && DAY_OF_MONTH.exec(text)) || [];
    // "AM 1" and "Week 1" number something else.
    if (day)
      return /^[MTWF]?$/.test(before.trim()) || weekdayNamed(before.trim()) !== undefined
        ? readWords(plainName(before.trim().length > 1 ? before + after : after), { day: Number(day) })
        : undefined;
    return date || plainName(rest) ? readWords(plainName(rest), { date }) : undefined;
  };
  const known = new Map<string, Said | undefined>();
  return (text) => (known.has(text) ? known : known.set(text, read(text))).get(text);
}

function isDate(date: string): boolean {
  const full = hasYear(date) ? date : withYear(date, 2000);
  return (parseDate(full, "day-first") ?? parseDate(full, "month-first")) !== undefined;
}

function labelReader({
  spec: { wide, columns },
  rule,
}: Pick<Subject, "spec" | "rule">): (text: string) => string | undefined {
  if (!wide?.label) return () => undefined;
  const column = columns[wide.label];
  const respell = respeller(column, rule.values?.[wide.label]);
  return (written) => {
    const text = respell(written) ?? written;
    return text && (isMeaningful(column, text) || column.setAside?.test(text)) ? text : undefined;
  };
}
