import { plural, rowsOfEach } from "rollcall-etl";
import { type Finding, type Findings, foundOn } from "../counts.ts";
import { type Meaning, REASONS } from "../ingest/entries.ts";
import { fromTo } from "../wording.ts";
import type { Fields } from "./future.ts";
import type { Rejected } from "./quarantine.ts";

/** Where each of a school's rows went, and what was made of their flags. */
export function accountForRows({ entry }: Fields, rejected: Rejected): Findings & { in_the_future: Finding } {
  const { records: reasons, codes: reasonOf } = rejected.reason;
  const all = rowsOfEach(entry);
  const sound = all.slice();
  const futureDays = new Set<number>();
  let future = 0;
  for (let row = 0; row < reasonOf.length; row++) {
    const reason = reasons[reasonOf[row]];
    if (reason !== REASONS.conflict) sound[rejected.entry.codes[row]]--;
    if (reason !== REASONS.future) continue;
    futureDays.add(rejected.date.records[rejected.date.codes[row]].day!);
    future++;
  }
  const rowsWhere = (rows: Uint32Array, test: (meaning: Meaning) => boolean): number =>
    entry.records.reduce((sum, meaning, code) => sum + (test(meaning) ? rows[code] : 0), 0);

  return {
    in_the_future: foundOn(
      [...futureDays],
      future,
      (first, last) =>
        `${plural(future, "session")} dated in the future, ${fromTo(first, last)}, quarantined until then`,
    ),
    filled_from_marks: rowsWhere(sound, ({ isFilled }) => isFilled),
    incomplete_flags: rowsWhere(sound, ({ isIncomplete }) => isIncomplete),
    contradictory_flags: rowsWhere(all, ({ isContradictory }) => isContradictory),
    flags_against_mark: rowsWhere(sound, ({ isAgainstMark }) => isAgainstMark),
  };
}
