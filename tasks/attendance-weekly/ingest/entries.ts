import { FLAGS, flagsOfMark } from "../marks.ts";

export const REASONS = {
  school: "no organisationkey",
  pupil: "no studentkey",
  date: "unreadable date",
  session: "session is not AM or PM",
  flag: "flag is not 0 or 1",
  unknown: "presence or possibility unknown",
  impossible: "present but not possible",
  conflict: "conflicting repeat",
};

/** What a row says apart from whose it is and when. Sixteen million rows hold only a few hundred of these. */
export interface Entry {
  session: string | null;
  mark: string | null;
  /** In the order of `FLAGS`: null is missing and undefined is unreadable. */
  flags: (number | null | undefined)[];
  /** Bit `i` is set if the file has neither a column nor marks for flag `i`. */
  blind: number;
}

export interface Meaning {
  /** Why its rows are quarantined. */
  reason: string | null;
  isAfternoon: boolean;
  /** Bit `i` is flag `i`. */
  bits: number;
  blind: number;
  /** Copies of a session agree when these are equal. */
  signature: string;
  isFilled: boolean;
  /** A flag was missing and the mark could not supply it, so it counts as 0. */
  isIncomplete: boolean;
}

/** Counting rules 1 and 2. */
export function meaningOf({ session, mark, flags, blind }: Entry): Meaning {
  const implied = flagsOfMark(mark);
  const resolved = flags.map((flag, i) => (flag === null ? (implied?.[i] ?? null) : flag));
  const [possible, present] = resolved;
  const half = session?.toUpperCase().replaceAll(".", "");
  const faults: [boolean, string][] = [
    [half !== "AM" && half !== "PM", REASONS.session],
    [resolved.includes(undefined), REASONS.flag],
    [possible === null || present === null, REASONS.unknown],
    [present === 1 && possible === 0, REASONS.impossible],
  ];
  const bits = FLAGS.reduce((sum, _, i) => sum | ((resolved[i] ?? 0) << i), 0);
  return {
    reason: faults.find(([isFound]) => isFound)?.[1] ?? null,
    isAfternoon: half === "PM",
    bits,
    blind,
    signature: `${bits} ${mark?.toUpperCase() ?? ""}`,
    isFilled: implied !== undefined && flags.includes(null),
    isIncomplete: resolved.some((flag, i) => flag === null && !(blind & (1 << i))),
  };
}
