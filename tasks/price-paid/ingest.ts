import { type Batch, type DataFrame, type Expr, type Source, frameOf, pl, seriesOf, stack } from "rollcall-etl";
import { type Rule, hasRejects, judge, separate } from "../shared/sift.ts";
import { sales } from "./source.ts";

/** Every record of a sale lands in the same bucket, so repeats and updates can be settled a bucket at a time. */
const BUCKETS = 16;

export type Bucket = Record<"records" | "quarantine" | "files", DataFrame>;

const STATUSES = ["A", "C", "D"];

const id = pl.col("id");
const status = pl.col("status");
const postcode = pl.col("postcode");
const isDeletion = status.eq(pl.lit("D")).fillNull(false);
const isFullPostcode = pl.col("isFullPostcode");
const partPostcode = pl.when(isFullPostcode).then(pl.lit(null)).otherwise(postcode);

const RULES: Rule[] = [
  [id.isNull(), "no id"],
  [status.isIn(STATUSES).not(), "status is not A, C or D"],
  [isDeletion.not().and(pl.col("date").isNull()), "no date"],
  [
    isDeletion.not().and(
      pl
        .col("price")
        .gt(0)
        .and(pl.col("price").lt(2 ** 32))
        .fillNull(false)
        .not(),
    ),
    "no price, or one out of range",
  ],
  [partPostcode.str.contains(/^([A-Z]{1,2}[0-9][0-9A-Z]?|UNKNOWN)$/).not(), "unreadable postcode"],
];

const withFullPostcodes = (rows: DataFrame): DataFrame =>
  rows.withColumns(postcode.str.contains(/^[A-Z]{1,2}[0-9][0-9A-Z]? {0,2}[0-9][A-Z]{2}$/).alias("isFullPostcode"));

/** Spelt as the bulk files are: in capitals, with braces round the id. Respelling is slow, and those never need it. */
function tidied(rows: DataFrame): DataFrame {
  const marked = withFullPostcodes(rows);
  const isOdd = id.str
    .contains(/^\{[0-9A-Z-]+\}$/)
    .not()
    .or(status.isIn(STATUSES).not())
    .or(partPostcode.str.contains(/[a-z]/));
  if (marked.select(isOdd.sum()).row(0)[0] === 0) return marked;
  const braced = pl.concatString([pl.lit("{"), id.str.stripChars('{}"'), pl.lit("}")], "", false);
  return withFullPostcodes(
    rows.withColumns(...[braced.alias("id"), postcode, status].map((column) => column.str.toUpperCase())),
  );
}

const outcode = pl
  .when(isFullPostcode)
  // All but the last three characters. Padding first is several times faster than a pattern.
  .then(postcode.str.padStart(9, " ").str.slice(0, 6).str.strip())
  .when(postcode.neq(pl.lit("UNKNOWN")))
  .then(postcode)
  .otherwise(pl.lit(null));

const hashBits = (seed: number, values: number): Expr =>
  id
    .hash(seed)
    .and(pl.lit(values - 1).cast(pl.UInt64))
    .cast(pl.UInt16);

// 84 bits of hash stand in for the 36-character id. Among 30 million sales, the odds of a clash are below 1 in 10^10.
const compact = [
  id.hash(1).alias("high"),
  hashBits(2, 2 ** 16).alias("low"),
  hashBits(3, BUCKETS).alias("bucket"),
  pl.col("price").cast(pl.UInt32, false),
  pl.col("date").date.year().cast(pl.Int16).alias("year"),
  outcode.cast(pl.Categorical).alias("outcode"),
  isDeletion.alias("isDeletion"),
  status.eq(pl.lit("C")).fillNull(false).alias("isChange"),
];

const noText = (): DataFrame => pl.DataFrame(Object.keys(sales.columns).map((name) => seriesOf(name, "text", [])));

/** Each file's records, in order and as small numbers. `files` says how many of them in turn came from which file. */
export async function ingestSales(source: Source): Promise<Map<string, Bucket>> {
  const buckets = new Map<string, { records: DataFrame[]; quarantine: DataFrame[]; files: FileRun[] }>();
  // A function of its own, so that nothing of one batch is still held while the next is read.
  function add(batch: Batch): void {
    const { rows, found } = batch;
    const file = rows.getColumn("source_file").get(0) as string;
    const judged = judge({ rows: tidied(rows), found }, RULES);
    const sifted = separate(judged, hasRejects(judged) ? batch.asRead : noText());
    const records = sifted.rows.select(...compact);
    const hasUpdates = records.filter(pl.col("isDeletion").or(pl.col("isChange"))).height > 0;
    const parts = records.height > 0 ? (records.partitionBy("bucket", true, true) as DataFrame[]) : [records];
    for (const [index, part] of parts.entries()) {
      const key = String(part.height > 0 ? part.getColumn("bucket").get(0) : 0).padStart(2, "0");
      const bucket = buckets.get(key) ?? { records: [], quarantine: [], files: [] };
      buckets.set(key, bucket);
      bucket.records.push(part.drop("bucket"));
      // The batch's own counts and rejects ride along with its first bucket.
      if (index === 0 || bucket.quarantine.length === 0)
        bucket.quarantine.push(sifted.quarantine.head(index === 0 ? rows.height : 0));
      bucket.files.push({ file, records: part.height, read: index === 0 ? rows.height : 0, hasUpdates });
    }
  }
  for await (const batch of source.batches()) if (batch.rows.height > 0) add(batch);
  const types = { file: "text", records: "integer", read: "integer", hasUpdates: "flag" } as const;
  return new Map(
    [...buckets].map(([key, { records, quarantine, files }]) => [
      key,
      { records: stack(records), quarantine: stack(quarantine), files: frameOf(types, files) },
    ]),
  );
}

export type FileRun = { file: string; records: number; read: number; hasUpdates: boolean };
