// What shows only when the schools are set side by side.
import { type DataFrame, groupRows, pl, plural, recordsOf } from "rollcall-etl";
import type { Finding } from "../counts.ts";
import { isoOf, usualAcademicYear } from "../dates.ts";
import type { SeenDay, SeenPupil } from "../validate/outline.ts";

const MOST_DAYS_BEHIND = 5;

/** Counting rule 13. A day that the school marked as a closure is no sign that its marks have stopped. */
export function daysBehind(own: SeenDay[], trustDays: number[]): Finding {
  const last = own.findLast(({ isSchoolDay }) => isSchoolDay)?.day;
  const closed = new Set(own.filter(({ isClosed }) => isClosed).map(({ day }) => day));
  const missed = trustDays.filter((day) => day > (last ?? -Infinity) && !closed.has(day));
  if (missed.length <= MOST_DAYS_BEHIND) return { count: 0 };
  const stopped = last === undefined ? "no possible session at all" : `no marks after ${isoOf(last)}`;
  return {
    count: missed.length,
    first_date: missed[0],
    last_date: missed.at(-1),
    says: `${stopped}, while the rest of the trust runs to ${isoOf(trustDays.at(-1)!)}: ${plural(missed.length, "school day")} missing`,
  };
}

/** By school, the pupils whose sessions there start after they end at another, in one academic year. */
export function moversIn(pupils: DataFrame): Map<string, SeenPupil[]> {
  const cameFrom = (to: SeenPupil, from: SeenPupil): boolean =>
    from.lastDay! < to.firstDay! && usualAcademicYear(from.lastDay!) === usualAcademicYear(to.firstDay!);
  const atSeveral = pupils
    .select("organisationkey", "studentkey", "firstDay", "lastDay")
    .filter(pl.col("firstDay").isNotNull().and(pl.col("studentkey").isDuplicated()));
  const byKey = groupRows(recordsOf<SeenPupil>(atSeveral), (pupil) => pupil.studentkey);
  // A key that is at two schools at once is two children, whose schools number them alike.
  const isOneChild = (spells: SeenPupil[]): boolean =>
    spells
      .sort((a, b) => a.firstDay! - b.firstDay!)
      .every((spell, i) => i === 0 || spells[i - 1].lastDay! < spell.firstDay!);
  const movers = [...byKey.values()]
    .filter((spells) => spells.length > 1 && isOneChild(spells))
    .flatMap((spells) => spells.find((spell, i) => i > 0 && cameFrom(spell, spells[i - 1])) ?? []);
  return groupRows(movers, (pupil) => pupil.organisationkey);
}
