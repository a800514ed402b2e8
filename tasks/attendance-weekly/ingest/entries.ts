import { FLAGS, type Flag, flagsOfMark } from "../marks.ts";
import { HALVES, type Session } from "../sessions.ts";

export const REASONS = {
  school: "no organisationkey",
  pupil: "no studentkey",
  date: "unreadable date",
  session: "session is not AM or PM",
  flag: "flag is not 0 or 1",
  unknown: "presence or possibility unknown",
  impossible: "present but not possible",
  contradictory: "flags contradict each other",
  future: "in the future",
  conflict: "conflicting repeat",
};

/** In the order of `FLAGS`: null is missing and undefined is unreadable. */
type Flags = (number | null | undefined)[];

/** What a row says apart from whose it is and when. Sixteen million rows hold only a few hundred of these. */
export interface Entry {
  half: string | null;
  mark: string | null;
  flags: Flags;
  /** The flags that the file has neither a column nor marks for. */
  unknown: Flag[];
}

export interface Meaning {
  /** Why its rows are quarantined. */
  reason: string | null;
  /** The position in `HALVES`. */
  half: number;
  session: Session;
  isFilled: boolean;
  /** A flag was missing and the mark could not supply it, so it counts as 0. */
  isIncomplete: boolean;
  isContradictory: boolean;
  isAgainstMark: boolean;
}

/** Absent and present, absent and not possible, or both kinds of absence. */
function contradict([possible, present, , authorised, unauthorised]: Flags): boolean {
  const isAbsent = authorised === 1 || unauthorised === 1;
  return isAbsent && (present === 1 || possible === 0 || authorised === unauthorised);
}

/** A missing flag comes from the mark, unless that would contradict the flags that are there. */
function fill(flags: Flags, implied: number[]): Flags {
  const filled = [...flags];
  for (const [i, value] of implied.entries()) {
    if (filled[i] === null) filled[i] = contradict(filled.with(i, value)) ? 1 - value : value;
  }
  return filled;
}

/** Counting rules 1, 2 and 12. */
export function meaningOf({ half: spelling, mark, flags, unknown }: Entry): Meaning {
  const implied = flagsOfMark(mark);
  const isContradictory = contradict(flags);
  const resolved = !implied ? flags : isContradictory ? implied : fill(flags, implied);
  const [possible, present] = resolved;
  const half = HALVES.indexOf(spelling?.toUpperCase().replaceAll(".", "") ?? "");
  const faults: [boolean, string][] = [
    [half < 0, REASONS.session],
    [flags.includes(undefined), REASONS.flag],
    [possible === null || present === null, REASONS.unknown],
    [present === 1 && possible === 0, REASONS.impossible],
    [contradict(resolved), REASONS.contradictory],
  ];
  return {
    reason: faults.find(([isFound]) => isFound)?.[1] ?? null,
    half,
    session: { mark: mark?.toUpperCase() ?? null, flags: FLAGS.filter((_, i) => resolved[i] === 1), unknown },
    isFilled: implied !== undefined && flags.includes(null),
    isIncomplete: FLAGS.some((flag, i) => resolved[i] === null && !unknown.includes(flag)),
    isContradictory,
    isAgainstMark: implied?.some((value, i) => value !== resolved[i]) ?? false,
  };
}
