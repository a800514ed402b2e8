import { mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { DataFrame, Series } from "nodejs-polars";
import type { ColumnType } from "../dag/source.ts";
import type { Table } from "../dag/table.ts";
import { InputError } from "../support/errors.ts";
import { NULL_PARTITION, digest, flush } from "../support/files.ts";
import { polarsTypes } from "../support/frames.ts";
import { readFooter } from "../support/parquet-footer.ts";
import { pl } from "../support/polars.ts";
import { suggest } from "../support/suggest.ts";
import type { StoredTable } from "./manifest.ts";

/** Writes a table's Parquet files into an existing folder, and audits each one. */
export async function writeTable(table: Table, frame: DataFrame, dir: string): Promise<StoredTable> {
  const { name, grain, key, partitionBy, personal } = table;
  const rows = conform(table, frame);
  const files: StoredTable["files"] = [];
  for (const [partition, part] of partitionsOf(rows, partitionBy)) {
    const folder = partitionBy
      ? `${partitionBy}=${partition == null ? NULL_PARTITION : encodeURIComponent(partition)}`
      : "";
    const path = join(folder, "part-0.parquet");
    if (folder) mkdirSync(join(dir, folder));
    part.writeParquet(join(dir, path), { compression: "snappy" });
    await audit(join(dir, path), part);
    flush(join(dir, path));
    flush(dirname(join(dir, path)));
    const bytes = readFileSync(join(dir, path));
    files.push({ path, partition, rows: part.height, bytes: bytes.length, hash: digest(bytes) });
  }
  const columns = Object.entries(table.columns).map(([name, [type, description]]) => ({ name, type, description }));
  return { name, grain, key, partitionBy, personal, columns, rows: rows.height, files };
}

/** The declared columns, in their declared types, in key order. */
function conform({ name, columns, key }: Table, frame: DataFrame): DataFrame {
  const series = Object.entries(columns).map(([column, [type]]) => {
    if (frame.columns.includes(column)) return castExactly(frame.getColumn(column), type, name);
    throw new InputError(`The frame for ${name} has no column ${column}. ${suggest(column, frame.columns)}`);
  });
  if (key.length === 0) return pl.DataFrame(series);
  const rows = pl.DataFrame(series).sort(key, false, true);
  const distinct = rows.select(...key).unique().height;
  if (distinct === rows.height) return rows;
  throw new InputError(
    `${name} should have one row for each ${key.join(", ")}, but ${rows.height - distinct} repeat. ` +
      "Group or de-duplicate in the task that makes it, or correct the table's key.",
  );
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
  const parts = rows.sort(column, false, true, true).partitionBy(column, true, true) as DataFrame[];
  return parts.map((part) => [
    part.getColumn(column).head(1).cast(pl.String).get(0) as string | null,
    part.drop(column),
  ]);
}

async function audit(path: string, written: DataFrame): Promise<void> {
  const { rows, columns } = await readFooter(path);
  const found = `${rows} rows of ${columns.join(", ")}`;
  const wanted = `${written.height} rows of ${written.columns.join(", ")}`;
  if (found !== wanted) throw new Error(`${path} failed its audit: it holds ${found}, not ${wanted}.`);
}
