import { InputError, fillGrid, formatCount } from "rollcall-etl";
import { mondayOf } from "../dates.ts";
import { type Register, type Session, columnOf } from "../sessions.ts";
import type { Fields } from "./future.ts";

/** Twenty years of 60,000 pupils at one school. */
const MAX_PUPIL_WEEKS = 2 ** 26;

export interface Taken {
  register: Register;
  /** The pupil of each of its rows, in order. Each has a counted session. */
  pupilKeys: string[];
  /** The source rows that are bad or that conflict. */
  rejected: Uint32Array;
  collapsed: number;
}

const positionsOf = <Value>(values: Value[]): Map<Value | null, number> =>
  new Map(values.map((value, at) => [value, at]));

/** Counting rule 3: each sound row goes to its pupil, date and half day, where any repeats of it meet. */
export function takeRegister({ pupil, date, entry }: Fields, days: number[]): Taken {
  const keys = [...new Set(pupil.records.flatMap(({ key }) => key ?? []))].sort();
  refuseTooMany(keys.length, new Set(days.map(mondayOf)).size);
  const sessionOf = entry.records.map(({ reason, session }) => (reason ? null : JSON.stringify(session)));
  // Sorted, so that the order of the source's rows makes no difference. Of two that agree, the better known is first.
  const sessions = [...new Set(sessionOf.flatMap((json) => json ?? []))].sort(
    (a, b) => a.length - b.length || (a < b ? -1 : 1),
  );
  const [pupilAt, dayAt, sessionAt] = [positionsOf(keys), positionsOf(days), positionsOf(sessions)];

  const { grid, rows, ...fates } = fillGrid<Session>({
    height: keys.length,
    width: columnOf(days.length),
    values: sessions.map((json) => JSON.parse(json) as Session),
    row: { codes: pupil.codes, positions: pupil.records.map(({ key }) => pupilAt.get(key) ?? -1) },
    column: { codes: date.codes, positions: date.records.map(({ day }) => columnOf(dayAt.get(day) ?? -1)) },
    value: {
      codes: entry.codes,
      positions: sessionOf.map((json) => sessionAt.get(json) ?? -1),
      shifts: entry.records.map(({ half }) => half),
    },
    identityOf: ({ mark, flags }) => `${flags} ${mark ?? ""}`,
  });
  return { register: grid, pupilKeys: rows.map((row) => keys[row]), ...fates };
}

function refuseTooMany(pupils: number, weeks: number): void {
  if (pupils * weeks <= MAX_PUPIL_WEEKS) return;
  throw new InputError(
    `One school has ${formatCount(pupils)} pupils over ${weeks} weeks, more than can be counted. Check that studentkey identifies a pupil.`,
  );
}
