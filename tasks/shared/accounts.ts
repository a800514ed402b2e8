import { type Context, type DataFrame, type Table, formatCount, frameOf, recordsOf } from "rollcall-etl";
import { overLimit } from "./quarantine-limit.ts";
import type { Sifted } from "./sift.ts";

/** Where every source row went. `quality` starts with `rows_read`, and its other counts must add up to that. */
export type Accounts = Record<"quality" | "quarantine", DataFrame>;

export type Counter = Pick<Context, "count">;

type Count = { check_name: string; count: number };

export const countsFrame = (counts: Record<string, number>): DataFrame =>
  frameOf(
    { check_name: "text", count: "integer" },
    Object.entries(counts).map(([check_name, count]) => ({ check_name, count })),
  );

/** Makes the quality table, and puts its figures in the run's summary. */
export function account(counts: Record<string, number>, quarantine: DataFrame, { count }: Counter): Accounts {
  for (const [name, amount] of Object.entries(counts))
    count(name.replaceAll("_", " ").replace("collapsed", "repeats collapsed"), amount);
  return { quality: countsFrame(counts), quarantine };
}

/** The accounts of a source that was sifted in one go. */
export function accountFor(
  read: number,
  { rows, quarantine, collapsed }: Sifted,
  counter: Counter,
  others = {},
): Accounts {
  return account(
    { rows_read: read, counted: rows.height, collapsed, quarantined: quarantine.height, ...others },
    quarantine,
    counter,
  );
}

const rowsRead = ({ quality }: Accounts): number => recordsOf<Count>(quality)[0].count;

function sourceHasRows(accounts: Accounts): string[] {
  return rowsRead(accounts) > 0
    ? []
    : ["The source has no rows, so there is nothing to publish. Check the files in the data folder."];
}

function nothingVanishes(accounts: Accounts): string[] {
  const found = recordsOf<Count>(accounts.quality)
    .slice(1)
    .reduce((sum, { count }) => sum + count, 0);
  return found === rowsRead(accounts)
    ? []
    : [`${formatCount(rowsRead(accounts))} rows were read, but ${formatCount(found)} are accounted for.`];
}

function fewRowsAreQuarantined(accounts: Accounts, params: { maxQuarantinePercent: number }): string[] {
  return overLimit("in all", rowsRead(accounts), accounts.quarantine, params.maxQuarantinePercent);
}

export const accountChecks = { block: [sourceHasRows, nothingVanishes, fewRowsAreQuarantined] };

export function qualityTable(prefix: string, otherChecks = ""): Table {
  return {
    name: `${prefix}_quality`,
    grain: "check",
    key: ["check_name"],
    personal: false,
    columns: {
      check_name: ["text", `rows_read, and the parts that add up to it: counted, collapsed, quarantined${otherChecks}`],
      count: ["integer", "How many rows"],
    },
  };
}

/** It holds rows as they were read, so it is personal unless the source is known not to be. */
export function quarantineTable(prefix: string, sourceColumns: string[], { personal = true } = {}): Table {
  return {
    name: `${prefix}_quarantine`,
    grain: "rejected source row",
    key: ["source_file", "source_row"],
    personal,
    columns: {
      reason: ["text", "Why the row was rejected"],
      source_file: ["text", "The file, within the data folder"],
      source_row: ["integer", "Its line or sheet row, or its position in a Parquet file, from 1"],
      ...Object.fromEntries(
        sourceColumns.map((name): [string, Table["columns"][string]] => [name, ["text", "As read"]]),
      ),
    },
  };
}
