import { pickRows, plural, rowsWhere, tallyRecords } from "rollcall-etl";
import { type Finding, type Findings, foundOn } from "../counts.ts";
import { type Meaning, REASONS } from "../ingest/entries.ts";
import { fromTo } from "../wording.ts";
import type { Fields } from "./future.ts";
import type { Rejected } from "./quarantine.ts";

type Test = (meaning: Meaning) => boolean;

/** Where each of a school's rows went, and what was made of their flags. */
export function accountForRows({ entry }: Fields, rejected: Rejected): Findings & { in_the_future: Finding } {
  const badRows = rowsWhere(rejected.reason, (reason) => reason !== REASONS.conflict);
  const earlyRows = rowsWhere(rejected.reason, (reason) => reason === REASONS.future);
  const [all, bad] = [tallyRecords(entry), tallyRecords(pickRows(rejected.entry, badRows))];
  const rowsThat = (test: Test, among = all): number =>
    among.reduce((sum, [meaning, rows]) => sum + (test(meaning) ? rows : 0), 0);
  const soundRowsThat = (test: Test): number => rowsThat(test) - rowsThat(test, bad);

  return {
    in_the_future: foundOn(
      tallyRecords(pickRows(rejected.date, earlyRows)).map(([{ day }]) => day!),
      earlyRows.length,
      (first, last) =>
        `${plural(earlyRows.length, "session")} dated in the future, ${fromTo(first, last)}, quarantined until then`,
    ),
    filled_from_marks: soundRowsThat(({ isFilled }) => isFilled),
    incomplete_flags: soundRowsThat(({ isIncomplete }) => isIncomplete),
    contradictory_flags: rowsThat(({ isContradictory }) => isContradictory),
    flags_against_mark: soundRowsThat(({ isAgainstMark }) => isAgainstMark),
  };
}
