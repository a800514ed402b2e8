import { type DataFrame, findCells, pl, seriesOf } from "rollcall-etl";
import type { Phase } from "../spellings.ts";
import { columnOf, isCounted } from "../sessions.ts";
import { UNKNOWN, YEAR_GROUPS, levelOfYear } from "../year-groups.ts";
import type { Labels } from "./labels.ts";
import type { Day, View } from "./view.ts";

const ROLL_WEEKS = 2;

/** The school days of the school's last so many school weeks. */
export function lastSchoolWeeks({ schoolDays }: View, count: number): Day[] {
  const first = [...new Set(schoolDays.map(({ week }) => week))].slice(-count)[0];
  return schoolDays.filter(({ week }) => week >= first);
}

/** For each row of the register: no leaving date before the last school day, and a row in the last two school weeks. */
export function rollOf(view: View): boolean[] {
  const recent = lastSchoolWeeks(view, ROLL_WEEKS);
  const asAt = recent.at(-1)?.day ?? Infinity;
  const { row } = findCells(view.register, isCounted, () =>
    recent.map(({ date }) => [columnOf(date), columnOf(date + 1)]),
  );
  const seen = new Set(row);
  return view.pupils.slice(0, view.register.height).map(({ left }, pupil) => seen.has(pupil) && (left ?? asAt) >= asAt);
}

export function pupilsOf({ pupils }: View, labels: Labels, roll: boolean[]): DataFrame {
  return pl.DataFrame([
    labels.school(roll.length)[0],
    ...labels.pupils.head(roll.length).getColumns(),
    seriesOf(
      "year_group",
      "text",
      roll.map((_, pupil) => YEAR_GROUPS[pupils[pupil].level ?? -1] ?? UNKNOWN),
    ),
    seriesOf("is_on_roll", "flag", roll),
  ]);
}

/** For a school whose type does not say. Pupils on roll decide it, as leavers pile up in the top year. */
export function phaseOfMost({ pupils }: View, roll: boolean[]): Phase | null {
  const levelsOf = (wanted: boolean): number[] =>
    roll.flatMap((isOnRoll, pupil) => (isOnRoll === wanted ? (pupils[pupil].level ?? []) : []));
  const levels = [levelsOf(true), levelsOf(false)].find((found) => found.length > 0);
  if (!levels) return null;
  return 2 * levels.filter((level) => level <= levelOfYear(6)).length > levels.length ? "Primary" : "Secondary";
}
