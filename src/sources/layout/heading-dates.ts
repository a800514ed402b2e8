// Makes days of a wide table's headings, which may leave the year or the month to a title.
import { type DateOrder, orderShown, parseDate } from "../values/dates.ts";
import { isoOf } from "./calendar.ts";
import type { Subject } from "./columns.ts";
import type { Grid } from "./grid.ts";
import { type Month, type Said, fullDatesIn, hasYear, monthsIn, withYear } from "./headings.ts";

export interface HeadingDates {
  days: Map<string, number>;
  fault?: string;
  warning?: string;
}

/** Reads a header's dates together, since one of them may show the order of day and month for all. */
export function readHeadingDates(dates: string[], grid: Grid, subject: Subject): HeadingDates {
  const days = new Map<string, number>();
  if (dates.length === 0) return { days };
  const { dateOrder } = subject.params;
  const showing = (order: DateOrder): string | undefined =>
    dates.find((date) => orderShown(hasYear(date) ? date : withYear(date, 2000)) === order);
  const [dayFirst, monthFirst] = [showing("day-first"), showing("month-first")];
  const order = dateOrder ?? (monthFirst && !dayFirst ? "month-first" : "day-first");
  const range = rangeCovered(grid, subject, order);

  for (const date of dates) {
    const day = hasYear(date) ? parseDate(date, order) : range && dayWithin(date, range, order);
    if (day !== undefined) days.set(date, day);
    else if (hasYear(date)) return { days, fault: `is headed by ${date}, which is not a ${order} date` };
    else return { days, fault: `is headed by dates with no year, such as ${date}. ${GIVE_FIRST_DATE}` };
  }
  if (!dateOrder && !dayFirst && !monthFirst && isOneMonthIfMonthFirst(dates)) {
    const remedy = "Choose with --param dateOrder=day-first or dateOrder=month-first";
    return { days, fault: `is headed by ${dates[0]}, ${dates[1]} and so on, which could be months or days. ${remedy}` };
  }
  const isInferred = order === "month-first" && !dateOrder;
  return {
    days,
    warning: isInferred ? `is headed by month-first dates such as ${monthFirst}, and was read that way` : undefined,
  };
}

/** As 09/08, 09/09 and 09/10 are, when a spreadsheet with American settings has saved one week. */
const isOneMonthIfMonthFirst = (dates: string[]): boolean =>
  dates.length > 2 &&
  dates.every((date) => orderShown(hasYear(date) ? date : withYear(date, 2000)) === "either") &&
  new Set(dates.map((date) => parseInt(date, 10))).size === 1;

const GIVE_FIRST_DATE = "Give the first date in the mapping file, as unfold: from";

/** Where a table may say what it covers, most particular first. */
const captionsOf = ({ titles }: Grid, { sheet = "", path }: Subject): string[] => [
  sheet,
  titles.map((row) => row.join(" | ")).join("\n"),
  path.slice(path.lastIndexOf("/") + 1),
];

function onlyMonth(text: string): Month | undefined {
  const months = monthsIn(text);
  return new Set(months.map(({ name }) => name)).size === 1
    ? (months.find(({ year }) => year) ?? months[0])
    : undefined;
}

/** At most a year, so that a day and a month fall in it once: "1 Sep 2025 to 19 Dec 2025", "2025/26" or "Sept 2025". */
function rangeCovered(grid: Grid, subject: Subject, order: DateOrder): number[] | undefined {
  const from = parseDate(subject.rule.unfold?.from ?? "", "day-first");
  if (from !== undefined) return [from, from + 364];
  const lines = captionsOf(grid, subject).flatMap((caption) => caption.split("\n"));
  const spans = lines.map((line) => fullDatesIn(line).flatMap((date) => parseDate(date, order) ?? []));
  const span = spans.find((days) => days.length === 2 && days[0] < days[1] && days[1] - days[0] < 365);
  if (span) return span;
  const firstOf = (month: string | number, year: number): number => parseDate(`1/${month}/${year}`, "day-first")!;
  const firstMonth = subject.spec.wide?.firstMonth;
  for (const line of lines) {
    const [, year, next] = /(?<![\d/-])(20\d\d) ?[-/–] ?(?:20)?(\d\d)(?![\d/-])/.exec(line) ?? [];
    if (firstMonth && Number(`20${next}`) === Number(year) + 1)
      return [firstOf(firstMonth, +year), firstOf(firstMonth, +year + 1) - 1];
  }
  const month = lines.map(onlyMonth).find((one) => one?.year);
  // A month's first and last weeks may run over its ends.
  return month && [firstOf(month.name, month.year!) - 6, firstOf(month.name, month.year!) + 36];
}

function dayWithin(date: string, [first, last]: number[], order: DateOrder): number | undefined {
  const years = [first, last].map((day) => Number(isoOf(day).slice(0, 4)));
  return years.map((year) => parseDate(withYear(date, year), order)).find((day) => day && day >= first && day <= last);
}

/** Makes dates of bare days of the month, from the month over each or else the one month that the table is named for. */
export function withMonths<Heading extends Said>(
  all: Heading[],
  grid: Grid,
  subject: Subject,
): { headed: Heading[]; fault?: string } {
  const numbered = all.filter(({ day }) => day);
  if (numbered.length === 0) return { headed: all };
  const from = parseDate(subject.rule.unfold?.from ?? "", "day-first");
  const captions = [
    from === undefined ? "" : new Date(isoOf(from)).toUTCString().slice(8, 16),
    ...captionsOf(grid, subject),
  ];
  const named = onlyMonth(captions.find((caption) => monthsIn(caption).length > 0) ?? "");
  const headed = all.map((heading) => {
    const month = heading.day && (heading.month ?? named);
    return month ? { ...heading, date: [heading.day, month.name, month.year].filter(Boolean).join(" ") } : heading;
  });
  if (!named && numbered.some(({ month }) => !month)) {
    return { headed, fault: `is headed by days of a month that it does not name. ${GIVE_FIRST_DATE}` };
  }
  const goesBack = numbered.some(
    ({ day, month }, i) => i > 0 && day! < numbered[i - 1].day! && month?.name === numbered[i - 1].month?.name,
  );
  return {
    headed,
    fault: goesBack ? "is headed by days of more than one month. Put each month's name over its days" : undefined,
  };
}

const WEEK_TITLE =
  /(?<![a-z])(?:w(?:ee)?k[ _]*(?:commencing|beginning|starting|of|(ending))|w[/ ._-]?(?:[cb]|(e)))(?![a-z])[^\p{L}\d]*(.{6,30})/giu;

/** Dates the days of a table that is for one week, as in "Week commencing 8 Sep 2025". */
export function withWeek<Heading extends Said>(all: Heading[], grid: Grid, subject: Subject): Heading[] {
  if (all.some(({ date, day, weekday }) => date ?? day ?? weekday === undefined)) return all;
  const weeksIn = (caption: string): Said[] =>
    [...caption.matchAll(WEEK_TITLE)].flatMap(([, ending, e, rest]) => {
      const [date] = fullDatesIn(rest);
      return date ? { date, isWeekEnding: Boolean(ending ?? e) } : [];
    });
  const weeks = captionsOf(grid, subject)
    .map(weeksIn)
    .find((found) => found.length > 0);
  return weeks?.length === 1 ? all.map((heading) => ({ ...heading, ...weeks[0] })) : all;
}
