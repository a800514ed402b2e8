// What an export with flags but no marks, or with too few flags, cannot show. An empty list is then no good news.
import { findCells } from "rollcall-etl";
import { ALERT_RULES, type AlertName } from "../alert-rules.ts";
import type { Findings } from "../counts.ts";
import { type Session, columnOf, hasKnownMark, isAbsent, isAbsentOfUnknownKind, isPossible } from "../sessions.ts";
import { listOf } from "../wording.ts";
import { periodsOf } from "./alerts.ts";
import type { View } from "./view.ts";

type Test = (session: Session) => boolean;

export interface Unknowable {
  hasMarks: boolean;
  rules: AlertName[];
  findings: Findings;
}

const lacksReason: Test = (session) => isAbsent(session) && !hasKnownMark(session);

export function unknowableIn(view: View): Unknowable {
  const { register } = view;
  const periods = periodsOf(view);
  const count = (test: Test, [from, to] = [0, view.days.length]): number =>
    findCells(register, test, () => [[columnOf(from), columnOf(to)]]).row.length;
  const hasReasons = (period: [number, number]): boolean =>
    !register.values.some((session) => isPossible(session) && !hasKnownMark(session)) ||
    count((session) => isAbsent(session) && hasKnownMark(session), period) > 0 ||
    (count(lacksReason, period) === 0 && count((session) => isPossible(session) && hasKnownMark(session), period) > 0);
  const hasKinds = (period: [number, number]): boolean =>
    count(({ unknown }) => unknown.includes("is_unauth_abs"), period) === 0;

  const [byMark, byKind] = periods ? [hasReasons(periods.thisYear), hasKinds(periods.penaltyWeeks)] : [false, false];
  const rules = (Object.keys(ALERT_RULES) as AlertName[]).filter(
    (rule) => !(ALERT_RULES[rule].marks ? byMark : byKind),
  );
  const lacks = [!byMark && "has no marks", !byKind && "does not say which absences were unauthorised"].filter(Boolean);
  const cause = periods ? `the export ${lacks.join(" and ")}` : "there is no possible session";
  const says = `${cause}, so the alerts ${listOf(rules)} cannot be made. That none is listed does not mean that none is due`;
  return {
    hasMarks: register.values.some((session) => isPossible(session) && hasKnownMark(session)),
    rules,
    findings: {
      alerts_not_judged: { count: rules.length, says: rules.length > 0 ? says : null },
      absences_without_marks: count(lacksReason),
      absences_of_unknown_kind: count(isAbsentOfUnknownKind),
    },
  };
}
