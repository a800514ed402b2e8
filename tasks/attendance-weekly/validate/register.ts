import { InputError, fillGrid, formatCount, mapField } from "rollcall-etl";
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

/** Counting rule 3: each sound row goes to its pupil, date and half day, where any repeats of it meet. */
export function takeRegister({ pupil, date, entry }: Fields, days: number[]): Taken {
  const pupils = mapField(pupil, ({ key }) => key);
  refuseTooMany(new Set(pupils.records).size, new Set(days.map(mondayOf)).size);
  const mornings = new Map<number | null, number>(days.map((day, at) => [day, columnOf(at)]));
  const { grid, keys, ...fates } = fillGrid<Session>({
    row: pupils,
    width: columnOf(days.length),
    column: mapField(date, ({ day }) => mornings.get(day) ?? null),
    cell: mapField(entry, ({ reason, session, half }) => (reason ? null : { value: session, shift: half })),
    identityOf: ({ mark, flags }) => `${flags} ${mark ?? ""}`,
  });
  return { register: grid, pupilKeys: keys, ...fates };
}

function refuseTooMany(pupils: number, weeks: number): void {
  if (pupils * weeks <= MAX_PUPIL_WEEKS) return;
  throw new InputError(
    `One school has ${formatCount(pupils)} pupils over ${weeks} weeks, more than can be counted. Check that studentkey identifies a pupil.`,
  );
}
