// The rules are set out in docs/alerts.md.
import { type DataFrame, findCells, findEnds, frameOf, groupRows, pl, plural } from "rollcall-etl";
import { ALERT_RULES, type AlertName } from "../alert-rules.ts";
import { isoOf } from "../dates.ts";
import { type Session, columnOf, dateAt, isAbsent, isPossible, isUnauthorised } from "../sessions.ts";
import type { Labels } from "./labels.ts";
import { lastSchoolWeeks } from "./roll.ts";
import { type Day, GROUPS, type View } from "./view.ts";

const PENALTY_WEEKS = 10;
const DAYS_TO_SETTLE = 5;

/** The dates of the register that a rule looks at for a pupil. `to` is the first that it does not. */
type Period = [from: number, to: number];

interface Test {
  period(pupil: number): Period;
  /** Given the day of each session that the rule counts, in order. There is at least one. */
  isRaised(days: number[]): boolean;
  says(days: number[]): string;
}

export interface Periods {
  asAt: Day;
  penaltyWeeks: Period;
  thisYear: Period;
}

export function periodsOf(view: View): Periods | undefined {
  const asAt = view.schoolDays.at(-1);
  if (!asAt) return undefined;
  const since = ({ date }: Day): Period => [date, asAt.date + 1];
  return {
    asAt,
    penaltyWeeks: since(lastSchoolWeeks(view, PENALTY_WEEKS)[0]),
    thisYear: since(view.schoolDays.find(({ year }) => year === asAt.year)!),
  };
}

function testsOf({ register, schoolDays }: View, { asAt, penaltyWeeks, thisYear }: Periods): Record<AlertName, Test> {
  const accountedFor = findEnds(register, (session) => isPossible(session) && !isUnauthorised(session));
  const firstNotYetDue = schoolDays.at(-1 - DAYS_TO_SETTLE)?.date ?? 0;
  const unauthorised = (days: number[]): string =>
    `${plural(days.length, "unauthorised session")} in the last ${PENALTY_WEEKS} school weeks`;
  return {
    penalty_threshold: { period: () => penaltyWeeks, isRaised: (days) => days.length >= 10, says: unauthorised },
    near_penalty_threshold: {
      period: () => penaltyWeeks,
      isRaised: (days) => days.length >= 6 && days.length < 10,
      says: unauthorised,
    },
    continuous_absence: {
      period: (pupil) => [accountedFor[pupil] ? dateAt(accountedFor[pupil][1]) + 1 : 0, asAt.date + 1],
      isRaised: (days) => new Set(days).size >= 10,
      says: (days) => `Only unauthorised absence on ${new Set(days).size} school days in a row, from ${isoOf(days[0])}`,
    },
    long_illness: {
      period: () => thisYear,
      isRaised: (days) => days.length >= 30,
      says: (days) => `${plural(days.length, "session")} of illness this academic year`,
    },
    reason_overdue: {
      period: () => [thisYear[0], firstNotYetDue],
      isRaised: () => true,
      says: (days) =>
        `${plural(days.length, "session")} still marked N after five school days, the first on ${isoOf(days[0])}`,
    },
  };
}

/** Nursery and sixth form are outside the duties. A pupil whose year group is unknown may not be. */
const UNWATCHED = ["N1", "N2", "Y12", "Y13", "Y14"];

function raise(view: View, roll: boolean[], periods: Periods): object[] {
  const groupOf = (pupil: number): string => GROUPS[view.groupOf(pupil, periods.asAt.year)];
  const isWatched = roll.map((isOnRoll, pupil) => isOnRoll && !UNWATCHED.includes(groupOf(pupil)));
  return Object.entries(testsOf(view, periods)).flatMap(([rule, { period, isRaised, says }]) => {
    const { marks, duty } = ALERT_RULES[rule as AlertName];
    const counts = marks
      ? (session: Session) => isAbsent(session) && marks.includes(session.mark ?? "")
      : isUnauthorised;
    const { row, column } = findCells(view.register, counts, (pupil) =>
      isWatched[pupil] ? [period(pupil).map(columnOf) as Period] : [],
    );
    return [...groupRows(row.keys(), (at) => row[at])].flatMap(([pupil, found]) => {
      const days = found.map((at) => view.days[dateAt(column[at])].day);
      if (!isRaised(days)) return [];
      return {
        studentkey: view.pupils[pupil].studentkey,
        year_group: groupOf(pupil),
        rule,
        as_at: periods.asAt.day,
        sessions: days.length,
        first_date: days[0],
        last_date: days.at(-1),
        explanation: `${says(days)}. ${duty}. This is a prompt to look, not a legal finding.`,
      };
    });
  });
}

export function alertsOf(view: View, labels: Labels, roll: boolean[]): DataFrame {
  const periods = periodsOf(view);
  const alerts = periods ? raise(view, roll, periods) : [];
  const types = {
    studentkey: "text",
    year_group: "text",
    rule: "text",
    as_at: "date",
    sessions: "integer",
    first_date: "date",
    last_date: "date",
    explanation: "text",
  } as const;
  return pl.DataFrame([...labels.school(alerts.length), ...frameOf(types, alerts).getColumns()]);
}
