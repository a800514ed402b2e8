import { mkdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { DataFrame, Expr, Series } from "nodejs-polars";
import type { ColumnType } from "../dag/source.ts";
import type { Table } from "../dag/table.ts";
import { InputError } from "../support/errors.ts";
import { NULL_PARTITION, digestFile, flush } from "../support/files.ts";
import { polarsTypes } from "../support/frames.ts";
import { readFooter } from "../support/parquet-footer.ts";
import { pl } from "../support/polars.ts";
import { suggest } from "../support/suggest.ts";
import type { StoredTable } from "./manifest.ts";

/** Writes a table's Parquet files into a folder, and audits each one. */
export async function writeTable(table: Table, frame: DataFrame, dir: string, file = "part-0"): Promise<StoredTable> {
  const { partitionBy } = table;
  const rows = conform(table, frame);
  const files: StoredTable["files"] = [];
  for (const [partition, part] of partitionsOf(rows, partitionBy)) {
    const folder = partitionBy
      ? `${partitionBy}=${partition == null ? NULL_PARTITION : encodeURIComponent(partition)}`
      : "";
    const path = join(folder, `${file}.parquet`);
    mkdirSync(join(dir, folder), { recursive: true });
    part.writeParquet(join(dir, path), { compression: "snappy" });
    await audit(join(dir, path), part);
    flush(join(dir, path));
    flush(dirname(join(dir, path)));
    const { size: bytes } = statSync(join(dir, path));
    files.push({ path, partition, rows: part.height, bytes, hash: digestFile(join(dir, path)) });
  }
  return describeTable(table, files);
}

export function describeTable(table: Table, files: StoredTable["files"]): StoredTable {
  const { name, grain, key, partitionBy, personal } = table;
  const columns = Object.entries(table.columns).map(([name, [type, description]]) => ({ name, type, description }));
  const rows = files.reduce((sum, file) => sum + file.rows, 0);
  return { name, grain, key, partitionBy, personal, columns, rows, files };
}

/** The declared columns, in their declared types, in key order. */
function conform({ name, columns, key }: Table, frame: DataFrame): DataFrame {
  const series = Object.entries(columns).map(([column, [type]]) => {
    if (frame.columns.includes(column)) return castExactly(frame.getColumn(column), type, name);
    throw new InputError(`The frame for ${name} has no column ${column}. ${suggest(column, frame.columns)}`);
  });
  const given = pl.DataFrame(series);
  if (key.length === 0 || isAscending(given, key)) return given;
  const rows = given.sort(key, false, true);
  const distinct = rows.select(...key).unique().height;
  if (distinct === rows.height) return rows;
  throw new InputError(
    `${name} should have one row for each ${key.join(", ")}, but ${rows.height - distinct} repeat. ` +
      "Group or de-duplicate in the task that makes it, or correct the table's key.",
  );
}

/** Whether each row's key is after the one before, which is far quicker to see than to sort and count them. */
function isAscending(rows: DataFrame, key: string[]): boolean {
  // Below this, building the expression takes longer than sorting.
  if (rows.height < 10_000) return false;
  const [now, before] = [(name: string) => pl.col(name), (name: string) => pl.col(name).shift(1)];
  const isAfter = key.reduceRight(
    (onTie: Expr, name) =>
      now(name)
        .gt(before(name))
        .or(now(name).eq(before(name)).and(onTie)),
    pl.lit(false),
  );
  return rows.select(isAfter.sum()).row(0)[0] === rows.height - 1;
}

function castExactly(series: Series, type: ColumnType, table: string): Series {
  const from = series.dtype;
  if (from.equals(polarsTypes[type])) return series;
  const cast = series.cast(polarsTypes[type], false);
  const losesFractions = type === "integer" && series.isFloat() && !cast.cast(from).seriesEqual(series, true);
  if (cast.nullCount() === series.nullCount() && !losesFractions) return cast;
  throw new InputError(
    `${table}.${series.name} is declared as ${type}, but has values that are not. Convert them in the task.`,
  );
}

function partitionsOf(rows: DataFrame, column: string | undefined): [string | null | undefined, DataFrame][] {
  if (!column) return [[undefined, rows]];
  // An empty table still needs a file, so that readers find its columns.
  if (rows.height === 0) return [[null, rows.drop(column)]];
  const parts = splitBy(rows, column);
  const firsts = pl.concat(parts.map((part) => part.select(column).head(1))).getColumn(column);
  const order = firsts.argSort(false, true).toArray() as number[];
  return order
    .map((index) => parts[index])
    .map((part) => [part.getColumn(column).head(1).cast(pl.String).get(0) as string | null, part.drop(column)]);
}

/** Where each value's rows are already together they are sliced, which copies nothing. */
function splitBy(rows: DataFrame, column: string): DataFrame[] {
  const at = pl.col("at");
  const numbered = rows.select(pl.col(column).alias("value")).withRowIndex("at");
  const spans = numbered.groupBy("value").agg(at.min().alias("from"), at.max().alias("to")).select("from", "to");
  const slices = spans.rows().map(([from, to]) => rows.slice(from, to - from + 1));
  const areApart = slices.reduce((sum, { height }) => sum + height, 0) === rows.height;
  return areApart ? slices : (rows.partitionBy(column, true, true) as DataFrame[]);
}

async function audit(path: string, written: DataFrame): Promise<void> {
  const { rows, columns } = await readFooter(path);
  const found = `${rows} rows of ${columns.join(", ")}`;
  const wanted = `${written.height} rows of ${written.columns.join(", ")}`;
  if (found !== wanted) throw new Error(`${path} failed its audit: it holds ${found}, not ${wanted}.`);
}
