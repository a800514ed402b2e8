import { type Clock, type CodedRows, changeWhere, foundWith } from "rollcall-etl";
import { type Meaning, REASONS } from "../ingest/entries.ts";
import type { SessionFields } from "../ingest/sessions.ts";
import { isPossible } from "../sessions.ts";

export type Fields = CodedRows<SessionFields>["fields"];

/** A closure can be known in advance. Attendance cannot, and a blank is only a register that is still to be taken. */
const mustBePast = ({ reason, session }: Meaning): boolean =>
  reason === null ? isPossible(session) : reason === REASONS.unknown && session.mark === null;

/** Counting rule 11. Also gives the `days`, in order, that still have a sound entry. */
export function rejectFuture(
  { pupil, date, entry }: Fields,
  { isFuture }: Pick<Clock, "isFuture">,
): Fields & { days: number[] } {
  const found = foundWith(date, entry, {
    mustBePast,
    isSound: ({ reason }) => reason === null,
    mayBeFuture: (meaning) => meaning.reason === null && !mustBePast(meaning),
  });
  // Asked only where the answer matters, so that holidays entered in advance do not have the school redone every day.
  const isEarly = date.records.map(({ day }, i) => day !== null && found[i].mustBePast && isFuture(day));
  const days = date.records.flatMap(({ day }, i) =>
    day !== null && found[i][isEarly[i] ? "mayBeFuture" : "isSound"] ? day : [],
  );
  return {
    pupil,
    date,
    entry: changeWhere(entry, date, isEarly, (meaning) =>
      mustBePast(meaning) ? { ...meaning, reason: REASONS.future } : meaning,
    ),
    days: [...new Set(days)].sort((a, b) => a - b),
  };
}
