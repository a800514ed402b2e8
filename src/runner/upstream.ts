import { join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import type { Pipeline } from "../dag/types.ts";
import { InputError } from "../support/errors.ts";
import { hasHash } from "../warehouse/versions.ts";
import { type PublishedTable, publishedTables, scanTable, suggestTable } from "../warehouse/read.ts";

/** The published tables that a pipeline reads, by their names as sources. Each of their pipelines gives one version. */
export function pinUpstream({ name, upstream = {} }: Pipeline, warehouse: string): Record<string, PublishedTable> {
  const wanted = Object.entries(upstream);
  const published = wanted.length > 0 ? publishedTables(warehouse) : [];
  const names = published.map((table) => table.name);
  const pinned = wanted.map(([source, table]) => {
    if (names.includes(table)) return [source, published[names.indexOf(table)]];
    throw new InputError(
      `${name} reads ${table}, which is not published in ${warehouse}. ${suggestTable(table, names)}`,
    );
  });
  return Object.fromEntries(pinned);
}

export const isAsPublished = ({ dir, files }: PublishedTable): boolean =>
  files.every(({ path, hash }) => hasHash(join(dir, path), hash));

export function readPinned(table: PublishedTable): DataFrame {
  if (isAsPublished(table)) return scanTable(table).collectSync();
  throw new InputError(`${table.dir} has been changed or removed. Run the pipeline that publishes it, then this one.`);
}
