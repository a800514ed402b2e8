import { type DataFrame, countCells, findCells, frameOf, gatherRows, pl } from "rollcall-etl";
import { type Session, categoryOf } from "../sessions.ts";
import type { Labels } from "./labels.ts";
import { type View, byGroupAndWeek } from "./view.ts";

const reasonsOf = (sessions: Session[]): DataFrame =>
  frameOf(
    { mark: "text", category: "text" },
    sessions.map((session) => ({ mark: session.mark, category: categoryOf(session) })),
  );

/** Every session absent or late, in order of pupil and date. */
export function absencesOf({ register }: View, labels: Labels): DataFrame {
  const { row: pupil, column: session, value } = findCells(register, (one) => categoryOf(one) !== null);
  return pl.DataFrame([
    labels.school(pupil.length)[0],
    ...gatherRows(labels.pupils.select("studentkey"), pupil),
    ...gatherRows(labels.sessions, session),
    ...gatherRows(reasonsOf(register.values), value),
  ]);
}

/** The same sessions, counted by year group, week, mark and category. */
export function absencesByReason(view: View, labels: Labels): DataFrame {
  const reasonOf = (session: Session): string | null => {
    const category = categoryOf(session);
    return category && `${session.mark ?? ""} ${category}`;
  };
  const { group, bin: week, value, count } = countCells(view.register, reasonOf, byGroupAndWeek(view));
  return pl.DataFrame([
    labels.school(group.length)[0],
    ...gatherRows(labels.groups, group),
    ...gatherRows(labels.weeks.select("week_start", "academic_year"), week),
    ...gatherRows(reasonsOf(view.register.values), value),
    pl.Series("sessions", count),
  ]);
}
