import { join } from "node:path";
import type { DataFrame, LazyDataFrame } from "nodejs-polars";
import type { Tables } from "../dag/answers.ts";
import { InputError, UsageError } from "../support/errors.ts";
import { polarsTypes, scanParquetFile } from "../support/frames.ts";
import { pl } from "../support/polars.ts";
import { suggest } from "../support/suggest.ts";
import { currentVersion } from "./current.ts";
import { allHomes } from "./layout.ts";
import { type Manifest, type StoredTable, readManifest } from "./manifest.ts";

export interface PublishedTable extends StoredTable {
  manifest: Manifest;
  /** Inside the version, so that tables read together stay consistent while a run publishes. */
  dir: string;
}

export function publishedTables(warehouse: string): PublishedTable[] {
  return allHomes(warehouse).flatMap((home) => {
    const version = currentVersion(home);
    const manifest = version && readManifest(version);
    return manifest ? manifest.tables.map((table) => ({ ...table, manifest, dir: join(version, table.name) })) : [];
  });
}

/** A table with the columns and types of its manifest, the partition column among them. */
export function scanTable({ dir, files, columns, partitionBy }: PublishedTable): LazyDataFrame {
  const scans = files.map(({ path, partition }) => {
    const picks = columns.map(({ name, type }) =>
      name === partitionBy
        ? pl
            .lit(partition ?? null)
            .cast(polarsTypes[type])
            .alias(name)
        : pl.col(name),
    );
    return scanParquetFile(join(dir, path)).select(...picks);
  });
  return pl.concat(scans, { how: "vertical" });
}

export const suggestTable = (typed: string, names: string[]): string =>
  names.length > 0 ? suggest(typed, names) : "Run a pipeline first, or give another --warehouse.";

export function findTable(warehouse: string, name: string): PublishedTable {
  const tables = publishedTables(warehouse);
  const table = tables.find((candidate) => candidate.name === name);
  if (table) return table;
  const names = tables.map(({ name }) => name);
  throw new UsageError(`There is no table ${name} in ${warehouse}. ${suggestTable(name, names)}`);
}

/** One published version of a pipeline's tables, each read when it is first asked for. */
export function pipelineTables(warehouse: string, pipeline: string): { manifest: Manifest; tables: Tables } {
  const own = publishedTables(warehouse).filter(({ manifest }) => manifest.pipeline === pipeline);
  if (own.length === 0)
    throw new InputError(`${warehouse} has no tables of ${pipeline}. Make them with: rollcall run ${pipeline}`);
  const frames = new Map<string, DataFrame>();
  const tables: Tables = (name) => {
    const table = own.find((candidate) => candidate.name === name);
    if (!table)
      throw new InputError(`${name} is not among the published tables of ${pipeline}. Run the pipeline again.`);
    if (!frames.has(name)) frames.set(name, scanTable(table).collectSync());
    return frames.get(name)!;
  };
  return { manifest: own[0].manifest, tables };
}
