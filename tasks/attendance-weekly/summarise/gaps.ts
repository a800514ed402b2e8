// Counting rule 13, as far as one school's register shows it.
import { type Clock, countRows, findCells, findEnds, formatCount, groupRows, plural, sumCells } from "rollcall-etl";
import { type Finding, type Findings, foundOn } from "../counts.ts";
import { isoOf } from "../dates.ts";
import { byColumn, columnOf, dateAt, isCounted, isPossible, isUnmarked } from "../sessions.ts";
import { fromTo, listOf } from "../wording.ts";
import { YEAR_GROUPS } from "../year-groups.ts";
import { GROUPS, UNKNOWN_GROUP, type View, byGroupAndWeek } from "./view.ts";

/** A sentence names this many, the latest first. */
const EXAMPLES = 4;

export const gapsIn = (view: View, clock: Pick<Clock, "isFuture">): Findings => ({
  unmarked_sessions: unmarkedSessions(view, clock),
  missing_year_group_weeks: missingWeeks(view),
  sessions_off_roll: sessionsOffRoll(view),
});

type GroupWeek = { group: number; week: number; amount: string };

function examplesOf({ weeks }: View, found: GroupWeek[]): string {
  const inSchoolOrder = ({ group }: GroupWeek): number => YEAR_GROUPS.indexOf(GROUPS[group]);
  const latestFirst = found.toSorted((a, b) => b.week - a.week || inSchoolOrder(a) - inSchoolOrder(b));
  const texts = latestFirst.map(
    ({ group, week, amount }) => `${GROUPS[group]} in the week of ${isoOf(weeks[week].week_start)} (${amount})`,
  );
  return listOf(texts, EXAMPLES);
}

function unmarkedSessions(view: View, { isFuture }: Pick<Clock, "isFuture">): Finding {
  if (!view.register.values.some(isUnmarked)) return { count: 0 };
  const byDay = { ...byGroupAndWeek(view), bins: byColumn([...view.days.keys()]) };
  const { group, bin: date, counts } = sumCells(view.register, { isUnmarked }, byDay, isUnmarked);
  const overdue = Array.from(group, (one, i) => ({
    ...view.days[date[i]],
    group: one,
    sessions: counts.isUnmarked[i],
  })).filter(({ day }) => !isFuture(day));
  const sessionsIn = (days: typeof overdue): number => days.reduce((sum, { sessions }) => sum + sessions, 0);
  const weeks = [...groupRows(overdue, ({ group, week }) => `${group} ${week}`).values()].map((days) => ({
    ...days[0],
    amount: formatCount(sessionsIn(days)),
  }));
  const count = sessionsIn(overdue);
  return foundOn(
    overdue.map(({ day }) => day),
    count,
    () => `${plural(count, "session")} with no mark (-), where the register was not taken: ${examplesOf(view, weeks)}`,
  );
}

/** The school weeks in which a year group has pupils on roll and not one row. */
function missingWeeks(view: View): Finding {
  const rowsIn = countRows(view.register, isCounted, byGroupAndWeek(view));
  const spans = rollSpans(view);
  const inGroup = view.years.map((_, year) => groupRows(view.pupils.keys(), (pupil) => view.groupOf(pupil, year)));
  const missing = [...groupRows(view.schoolDays, ({ week }) => week)].flatMap(([week, days]) =>
    [...inGroup[days[0].year]].flatMap(([group, pupils]) => {
      if (group === UNKNOWN_GROUP || rowsIn(group, week) > 0) return [];
      const [first, last] = [days[0].day, days.at(-1)!.day];
      const due = pupils.filter((pupil) => spans[pupil][0] <= last && spans[pupil][1] >= first);
      return due.length > 0 ? { group, week, days, amount: plural(due.length, "pupil") } : [];
    }),
  );
  return foundOn(
    missing.flatMap(({ days }) => days.map(({ day }) => day)),
    missing.length,
    () => `no rows at all, while the rest of the school was in, for ${examplesOf(view, missing)}`,
  );
}

/** The first and last days on which each pupil should have rows. */
function rollSpans({ register, pupils, days }: View): [number, number][] {
  const ends = findEnds(register, isCounted);
  const startOfYear = new Map(days.toReversed().map(({ year, day }) => [year, day]));
  return pupils.map(({ admitted, left, isCurrent }, pupil) => {
    const [first, last] = ends[pupil]?.map((column) => days[dateAt(column)]) ?? [];
    // An export need not go back to a pupil's admission, so nothing is due before the year in which they first appear.
    const from = Math.max(admitted ?? -Infinity, startOfYear.get((first ?? days.at(-1)).year)!);
    return [from, left ?? (isCurrent === false ? last.day : Infinity)];
  });
}

function sessionsOffRoll({ register, pupils, days }: View): Finding {
  const firstColumnFrom = (day: number): number => {
    let [from, to] = [0, days.length];
    while (from < to) {
      const middle = (from + to) >> 1;
      if (days[middle].day < day) from = middle + 1;
      else to = middle;
    }
    return columnOf(from);
  };
  const { row, column } = findCells(register, isPossible, (pupil) => {
    const { admitted, left } = pupils[pupil];
    const from = admitted === null ? 0 : firstColumnFrom(admitted);
    const to = left === null ? register.width : Math.max(from, firstColumnFrom(left + 1));
    return [
      [0, from],
      [to, register.width],
    ];
  });
  return foundOn(
    [...new Set(column)].map((one) => days[dateAt(one)].day),
    row.length,
    (first, last) =>
      `${plural(row.length, "session")} before admission or after leaving, for ${plural(new Set(row).size, "pupil")}, ${fromTo(first, last)}, counted as found`,
  );
}
