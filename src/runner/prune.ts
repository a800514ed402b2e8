import { join } from "node:path";
import { listFolder } from "../support/files.ts";
import type { Lease } from "../support/lease.ts";
import type { Home } from "../warehouse/layout.ts";
import { pruneVersions } from "../warehouse/versions.ts";
import { type RunRecord, lastSuccess } from "./record.ts";

const RUNS_KEPT = 100;

/** Keeps the disk bounded. The cache keeps what the last success used, and what a retry of this run would. */
export function prune(home: Home, lease: Lease, run: RunRecord): void {
  const success = run.version ? run : lastSuccess(home);
  const keys = [run, success].flatMap((kept) => kept?.tasks.flatMap(({ jobs }) => jobs.map(({ key }) => key)) ?? []);
  const used = new Set(keys);
  for (const key of listFolder(home.cache)) if (!used.has(key)) lease.discard(join(home.cache, key));
  for (const id of listFolder(home.runs).slice(0, -RUNS_KEPT))
    if (id !== success?.id) lease.discard(join(home.runs, id));
  pruneVersions(home, lease);
}
