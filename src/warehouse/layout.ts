import { join } from "node:path";
import { UsageError } from "../support/errors.ts";
import { listFolder } from "../support/files.ts";
import { suggest } from "../support/suggest.ts";

export const PIPELINES = "_pipelines";

/** One pipeline's corner of a warehouse. */
export interface Home {
  warehouse: string;
  pipeline: string;
  root: string;
  current: string;
  /** Names the current version in a plain file, for a copy that has left the link out. */
  note: string;
  versions: string;
  runs: string;
  cache: string;
  lease: string;
}

export function homeOf(warehouse: string, pipeline: string): Home {
  const root = join(warehouse, PIPELINES, pipeline);
  const [current, versions, runs, cache, lease] = ["current", "versions", "runs", "cache", "lease"].map((name) =>
    join(root, name),
  );
  return { warehouse, pipeline, root, current, note: `${current}.txt`, versions, runs, cache, lease };
}

export const allHomes = (warehouse: string): Home[] =>
  listFolder(join(warehouse, PIPELINES)).map((pipeline) => homeOf(warehouse, pipeline));

export function findHome(warehouse: string, pipeline: string): Home {
  const names = listFolder(join(warehouse, PIPELINES));
  if (names.includes(pipeline)) return homeOf(warehouse, pipeline);
  const advice = names.length > 0 ? suggest(pipeline, names) : "Run it first, or give another --warehouse.";
  throw new UsageError(`${pipeline} has not run in ${warehouse}. ${advice}`);
}
