// Counting rule 14.
import { type CheckContext, formatCount, plural } from "rollcall-etl";
import { isoOf, mondayOf } from "../dates.ts";
import { listOf } from "../wording.ts";
import { type Coverage, type CoveredWeek, type History, sincePublished } from "./coverage.ts";

const MOST_LOST_PERCENT = 10;
const WEEKS_NAMED = 5;

const possibleIn = (weeks: CoveredWeek[]): number => weeks.reduce((sum, { possible }) => sum + possible, 0);
const weeksOf = (weeks: CoveredWeek[]): string =>
  `the week${weeks.length > 1 ? "s" : ""} of ${listOf(
    weeks.map(({ week_start }) => isoOf(week_start)),
    WEEKS_NAMED,
  )}`;

/** What `says` finds at each school that is still there. */
function atEachSchool(
  coverage: Coverage,
  context: CheckContext,
  says: (before: History, after: History) => string | undefined,
): string[] {
  return sincePublished(coverage, context).flatMap(([before, after]) => {
    const problem = after && before.schoolWeeks.length > 0 && says(before, after);
    return problem ? `${after.name}: ${problem}.` : [];
  });
}

function noSchoolIsGone(coverage: Coverage, _: unknown, context: CheckContext): string[] {
  return sincePublished(coverage, context).flatMap(([{ name, weeks }, after]) =>
    after
      ? []
      : `${name}: gone from the export. It had ${plural(possibleIn(weeks), "possible session")}, and now has none.`,
  );
}

function lastSessionsAreNoEarlier(coverage: Coverage, _: unknown, context: CheckContext): string[] {
  return atEachSchool(coverage, context, ({ lastDay, schoolWeeks }, after) => {
    const { week_start: monday, days } = schoolWeeks.at(-1)!;
    if (after.lastDay != null && after.lastDay >= (lastDay ?? monday + days - 1)) return undefined;
    const was = lastDay != null ? isoOf(lastDay) : `${isoOf(monday + days - 1)} or later that week`;
    if (after.lastDay == null) return `its last session was on ${was}, and it now has no possible session`;
    return `its last session went back from ${was} to ${isoOf(after.lastDay)}`;
  });
}

function noWeekIsGoneFromTheMiddle(coverage: Coverage, _: unknown, context: CheckContext): string[] {
  return atEachSchool(coverage, context, (before, after) => {
    if (after.lastDay == null) return undefined;
    const [first, last] = [after.schoolWeeks[0].week_start, mondayOf(after.lastDay)];
    const now = new Map(after.weeks.map((week) => [week.week_start, week]));
    const gone = before.schoolWeeks.filter(({ week_start: monday, possible, pupils }) => {
      const week = now.get(monday);
      // A few stray marks in a holiday, now put right, were never a week of school.
      return monday > first && monday < last && (!week || (week.possible === 0 && possible >= pupils));
    });
    if (gone.length === 0) return undefined;
    return `${plural(possibleIn(gone), "possible session")} gone from the middle of its record, in ${weeksOf(gone)}`;
  });
}

function latestYearsKeepTheirSessions(coverage: Coverage, _: unknown, context: CheckContext): string[] {
  return atEachSchool(coverage, context, (before, after) => {
    const { academic_year: year, week_start: end } = before.schoolWeeks.at(-1)!;
    const had = before.schoolWeeks.filter(({ academic_year }) => academic_year === year);
    const has = after.schoolWeeks.filter(({ week_start }) => week_start >= had[0].week_start);
    const isTooMany = (lost: number): boolean => lost * 100 > possibleIn(had) * MOST_LOST_PERCENT;
    const fell = (from: number, to: number): string =>
      `possible sessions in ${year} fell from ${formatCount(from)} to ${formatCount(to)}`;
    if (isTooMany(possibleIn(had) - possibleIn(has))) return fell(possibleIn(had), possibleIn(has));
    // New weeks make up for those that roll off the start, but must not hide a loss in the weeks that both versions cover.
    const start = after.schoolWeeks[0].week_start;
    const [then, now] = [had, has].map((weeks) =>
      possibleIn(weeks.filter(({ week_start }) => week_start >= start && week_start <= end)),
    );
    return isTooMany(then - now) ? `${fell(then, now)}, in the weeks up to that of ${isoOf(end)}` : undefined;
  });
}

function earlyWeeksAreKept(coverage: Coverage, _: unknown, context: CheckContext): string[] {
  return atEachSchool(coverage, context, (before, after) => {
    const start = after.schoolWeeks[0]?.week_start ?? -Infinity;
    const dropped = before.schoolWeeks.filter(({ week_start }) => week_start < start);
    if (dropped.length === 0) return undefined;
    return (
      `${formatCount(dropped.length)} of its ${plural(before.schoolWeeks.length, "school week")} dropped off the start of its record, ` +
      `which now begins in the week of ${isoOf(start)}, not ${isoOf(dropped[0].week_start)}`
    );
  });
}

export const lossChecks = {
  hold: [noSchoolIsGone, lastSessionsAreNoEarlier, noWeekIsGoneFromTheMiddle, latestYearsKeepTheirSessions],
  warn: [earlyWeeksAreKept],
};
