import { type Section, total, whole } from "rollcall-etl";
import type { CheckName } from "../../counts.ts";
import type { Count } from "../rows.ts";
import type { View } from "../view.ts";

/** Null for a check that the run did not make. */
export function countOf({ all }: View, check: CheckName): Count {
  const rows = all.quality.filter((row) => row.check_name === check);
  return rows.length === 0 ? null : total(rows, (row) => row.count);
}

const ACCOUNT: [string, CheckName][] = [
  ["Register marks read", "rows_read"],
  ["Counted", "counted"],
  ["Repeats counted once", "collapsed"],
  ["Left out, unusable or in the future", "quarantined"],
];

const ALSO: [string, CheckName][] = [
  ["Days with only one session marked", "half_days"],
  ["Marks whose meaning was taken from their code", "filled_from_marks"],
  ["Pupils with no record of their year group or characteristics", "unknown_pupils"],
  ["Lesson marks and totals that were set aside", "rows_set_aside"],
];

export const accountOf = (view: View): [label: string, count: Count][] =>
  ACCOUNT.map(([label, check]) => [label, countOf(view, check)]);

export function quality(view: View): Section {
  const figures = accountOf(view).map(([label, count]) => ({ label, value: whole(count) }));
  const also = ALSO.flatMap(([label, check]) =>
    countOf(view, check) ? `${label}: ${whole(countOf(view, check))}.` : [],
  );
  return {
    heading: "Where every mark went",
    blocks: [
      { kind: "figures", figures },
      { kind: "text", text: ["These cover every year.", ...also].join(" ") },
    ],
  };
}
