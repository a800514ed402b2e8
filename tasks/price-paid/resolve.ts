import { basename } from "node:path";
import { type DataFrame, pl, recordsOf, stack } from "rollcall-etl";
import { type Accounts, type Counter, account, countsFrame } from "../shared/accounts.ts";
import type { FileRun } from "./ingest.ts";

export type Year = Record<"sales" | "counts", DataFrame>;

/** Complete and yearly files first, then monthly updates, each in file-name order. */
function inOrderOfEffect(runs: FileRun[]): string[] {
  const isUpdate = (file: string): boolean =>
    /monthly|update/i.test(basename(file)) || runs.some((run) => run.file === file && run.hasUpdates);
  const sortKey = (file: string): string => `${Number(isUpdate(file))} ${basename(file).toLowerCase()} ${file}`;
  return [...new Set(runs.map(({ file }) => file))]
    .map((file) => [sortKey(file), file])
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, file]) => file);
}

/** Keeps each sale's last record unless that deletes it, and sorts what is left by year. */
export function applyUpdates(stacked: DataFrame, ownFiles: DataFrame, allFiles: DataFrame): Map<string, Year> {
  let start = 0;
  const runs = recordsOf<FileRun>(ownFiles).map((run) => ({
    ...run,
    rows: stacked.slice((start += run.records) - run.records, run.records),
  }));
  const order = inOrderOfEffect(recordsOf(allFiles.unique({ subset: ["file", "hasUpdates"] })));
  const isInOrder = runs.every((run, i) => i === 0 || order.indexOf(runs[i - 1].file) <= order.indexOf(run.file));
  const records = isInOrder
    ? stacked
    : stack(order.flatMap((file) => runs.filter((run) => run.file === file).map(({ rows }) => rows)));

  const isLast = pl.col("isLast").cast(pl.Bool);
  const marked = records.withColumn(pl.Series("isLast", markLastRecords(records))).lazy();
  const isLive = isLast.and(pl.col("isDeletion").not());
  const [latest, live] = marked.select(isLast.sum(), isLive.sum().alias("live")).collectSync().row(0) as number[];
  const sales = marked
    .filter(isLive.and(pl.col("outcode").isNotNull()))
    .select("year", "outcode", "price")
    .collectSync();
  const counts = countsFrame({
    counted: sales.height,
    collapsed: records.height - latest,
    deletions: latest - live,
    no_postcode: live - sales.height,
  });
  const years = sales.height > 0 ? (sales.partitionBy("year", true, true) as DataFrame[]) : [sales];
  return new Map(
    years.map((year, index) => [
      year.height > 0 ? String(year.getColumn("year").get(0)) : "none",
      { sales: year, counts: index === 0 ? counts : counts.head(0) },
    ]),
  );
}

/** 1 for the last record of each id. The ids are already hashes, so a bare table finds them several times faster than `unique`. */
function markLastRecords(records: DataFrame): Uint8Array {
  const high = new Uint32Array((records.getColumn("high").toTypedArray() as BigUint64Array).buffer);
  const low = records.getColumn("low").toTypedArray() as Uint16Array;
  const isLast = new Uint8Array(low.length);
  const rowAt = new Int32Array(2 ** Math.ceil(Math.log2(2 * low.length + 1))).fill(-1);
  const mask = rowAt.length - 1;
  const isSameId = (a: number, b: number): boolean =>
    high[2 * a + 1] === high[2 * b + 1] && high[2 * a] === high[2 * b] && low[a] === low[b];
  for (let row = low.length - 1; row >= 0; row--) {
    let slot = high[2 * row] & mask;
    while (rowAt[slot] >= 0 && !isSameId(rowAt[slot], row)) slot = (slot + 1) & mask;
    if (rowAt[slot] >= 0) continue;
    rowAt[slot] = row;
    isLast[row] = 1;
  }
  return isLast;
}

export function reconcileSales(files: DataFrame, quarantine: DataFrame, counts: DataFrame, counter: Counter): Accounts {
  const totals = counts.lazy().groupBy("check_name", true).agg(pl.col("count").sum()).collectSync();
  const read = Number(files.getColumn("read").sum());
  return account(
    { rows_read: read, ...Object.fromEntries(totals.rows()), quarantined: quarantine.height },
    quarantine,
    counter,
  );
}
