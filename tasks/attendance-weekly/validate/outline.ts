// What the rest of the trust needs to know of a school's register: its pupils and its days.
import { countRows, findEnds, groupRows, mapField, rankRecords, sumCells } from "rollcall-etl";
import { DETAIL_TYPES, type Details, mergeDetails } from "../pupils.ts";
import { type Session, byColumn, dateAt, isCounted, isPossible } from "../sessions.ts";
import type { Fields } from "./future.ts";
import type { Taken } from "./register.ts";

/** With what their session rows say of them. */
export interface SeenPupil extends Partial<Details> {
  organisationkey: string;
  studentkey: string;
  /** Of their possible sessions. */
  firstDay: number | null;
  lastDay: number | null;
  schoolName: string | null;
}

export interface SeenDay {
  organisationkey: string;
  day: number;
  sessions: number;
  /** Pupils with a counted session. */
  pupils: number;
  isSchoolDay: boolean;
  /** Marked as a holiday or the like, as against simply not marked. */
  isClosed: boolean;
}

export const PUPIL_TYPES = {
  organisationkey: "text",
  studentkey: "text",
  firstDay: "integer",
  lastDay: "integer",
  schoolName: "text",
  ...DETAIL_TYPES,
} as const;

export const DAY_TYPES = {
  organisationkey: "text",
  day: "integer",
  sessions: "integer",
  isSchoolDay: "flag",
  isClosed: "flag",
} as const;

export function pupilsOf(
  school: string,
  { pupil, date }: Fields,
  { register, pupilKeys }: Taken,
  days: number[],
): SeenPupil[] {
  const spans = findEnds(register, isPossible);
  const described = latestFirst({ pupil, date });
  return pupilKeys.map((studentkey, row) => {
    const span = spans[row];
    const [firstDay, lastDay] = span ? [days[dateAt(span[0])], days[dateAt(span[1])]] : [null, null];
    const seen = { organisationkey: school, studentkey, firstDay, lastDay, schoolName: null };
    const rows = described.get(studentkey);
    if (!rows) return seen;
    const schoolName = rows.find((one) => one.schoolName)?.schoolName ?? null;
    return { ...seen, schoolName, ...mergeDetails(rows.map((one) => one.details)) };
  });
}

/** The different things that each pupil's rows say of them, with the latest first. */
function latestFirst({ pupil, date }: Omit<Fields, "entry">): Map<string | null, Fields["pupil"]["records"]> {
  if (!pupil.records.some(({ details }) => details)) return new Map();
  const dates = mapField(date, ({ day }) => day ?? -1);
  return groupRows(rankRecords(pupil, dates), ({ key }) => key);
}

const isClosure = (session: Session): boolean => !isPossible(session) && ["#", "Y4", "Y", null].includes(session.mark);

export function daysOf(school: string, { register }: Taken, days: number[]): SeenDay[] {
  const byDay = { bins: byColumn([...days.keys()]), groups: 1, groupOf: () => 0 };
  const { bin, counts } = sumCells(register, { isCounted, isPossible, isClosure }, byDay);
  const pupilsOn = countRows(register, isCounted, byDay);
  const seen = days.map((day) => ({
    organisationkey: school,
    day,
    sessions: 0,
    pupils: 0,
    isSchoolDay: false,
    isClosed: false,
  }));
  for (const [i, date] of bin.entries()) {
    Object.assign(seen[date], {
      sessions: counts.isCounted[i],
      pupils: pupilsOn(0, date),
      isSchoolDay: counts.isPossible[i] > 0,
      isClosed: counts.isPossible[i] === 0 && counts.isClosure[i] > 0,
    });
  }
  return seen;
}
