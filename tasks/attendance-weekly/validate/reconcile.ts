import { type Context, type DataFrame, formatCount, groupRows, pl, plural, recordsOf } from "rollcall-etl";
import { overLimit } from "../../shared/quarantine-limit.ts";
import type { CheckName, CountRow } from "../counts.ts";
import { REASONS } from "../ingest/entries.ts";
import type { Params } from "../params.ts";
import { type NamedSchool, nameOf } from "../wording.ts";

/** Below this a school's own share of bad rows says too little to stop the whole trust. */
const SIZEABLE_SCHOOL = 1000;

/** `faulty` is the quarantine, less the rows that are only early. */
export type Reconciled = Record<"counts" | "faulty" | "schools", DataFrame>;

type Accounts = Record<CheckName, number>;
type Limit = Pick<Params, "maxQuarantinePercent">;

/** Gathers what counting rule 9 is checked on. The join takes its `schools`, and so waits until that rule is met. */
export function reconcile(
  counts: DataFrame,
  quarantine: DataFrame,
  schools: DataFrame,
  { count }: Pick<Context, "count">,
): Reconciled {
  const all = sumOf(recordsOf(counts));
  count("rows read", all.rows_read);
  count("counted", all.counted);
  count("repeats collapsed", all.collapsed);
  count("quarantined", all.quarantined);
  if (all.rows_set_aside > 0) count("set aside", all.rows_set_aside);
  const places = quarantine.select("organisationkey", "reason", "source_file", "source_row");
  return { counts, faulty: places.filter(pl.col("reason").neq(pl.lit(REASONS.future))), schools };
}

function sumOf(rows: CountRow[]): Accounts {
  const sums: Partial<Accounts> = {};
  for (const { check_name: name, count } of rows) sums[name] = (sums[name] ?? 0) + count;
  return sums as Accounts;
}

function bySchool({ counts, schools }: Reconciled): (Accounts & NamedSchool)[] {
  const named = new Map(recordsOf<NamedSchool>(schools).map((school) => [school.organisationkey, school]));
  const rows = [...groupRows(recordsOf<CountRow>(counts), (row) => row.organisationkey)];
  return rows.map(([key, ofSchool]) => ({ ...sumOf(ofSchool), organisationkey: key, ...named.get(key) }));
}

function nothingVanishes(reconciled: Reconciled): string[] {
  return bySchool(reconciled).flatMap((school) => {
    const found = school.counted + school.collapsed + school.quarantined;
    return found === school.rows_read
      ? []
      : `School ${nameOf(school)} had ${formatCount(school.rows_read)} rows, but ${formatCount(found)} are accounted for.`;
  });
}

/** Rows in the future are on neither side of the share. */
const rowsDue = (accounts: Accounts): number => accounts.rows_read - accounts.in_the_future;

function fewRowsAreQuarantined(reconciled: Reconciled, { maxQuarantinePercent: limit }: Limit): string[] {
  const { counts, faulty } = reconciled;
  // When the whole run is over, each school's sentence would only say it again.
  const inAll = overLimit("in all", rowsDue(sumOf(recordsOf(counts))), faulty, limit);
  if (inAll.length > 0) return inAll;
  return bySchool(reconciled).flatMap((school) => {
    const { organisationkey: key, quarantined, in_the_future: early } = school;
    if (!key || rowsDue(school) < SIZEABLE_SCHOOL || (quarantined - early) * 100 <= rowsDue(school) * limit) return [];
    return overLimit(
      `of school ${nameOf(school)}`,
      rowsDue(school),
      faulty.filter(pl.col("organisationkey").eq(pl.lit(key))),
      limit,
    );
  });
}

function someSessionsAreCounted(reconciled: Reconciled, limit: Limit): string[] {
  const all = sumOf(recordsOf(reconciled.counts));
  if (all.counted > 0 || fewRowsAreQuarantined(reconciled, limit).length > 0) return [];
  const [reason] = reconciled.faulty.getColumn("reason").head(1).toArray();
  const fates = [
    all.in_the_future > 0 &&
      `${plural(all.in_the_future, "row")} dated in the future (check the dates, and --param today)`,
    reason && `${plural(reconciled.faulty.height, "row")} quarantined, the first as "${reason}"`,
    all.rows_set_aside > 0 &&
      `${plural(all.rows_set_aside, "row")} set aside as lessons or totals (export the AM and PM marks)`,
  ];
  return [
    `No session can be counted, so there is nothing to publish. The source has only ${fates.filter(Boolean).join("; ")}.`,
  ];
}

export const reconcileChecks = { block: [nothingVanishes, fewRowsAreQuarantined, someSessionsAreCounted] };
