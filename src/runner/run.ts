import { setMaxListeners } from "node:events";
import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { parseParams } from "../dag/params.ts";
import { todayOf } from "../dag/today.ts";
import { explain } from "../support/errors.ts";
import { FORMAT } from "../support/files.ts";
import { type Lease, acquireLease } from "../support/lease.ts";
import { homeOf } from "../warehouse/layout.ts";
import { build } from "./build.ts";
import type { Executor } from "./job.ts";
import { type Observer, openJournal } from "./journal.ts";
import { prune } from "./prune.ts";
import { type RunRecord, cancelFile, newRunId, settled } from "./record.ts";
import type { RunRequest } from "./types.ts";

const WATCH_MS = 100;

/** Takes a pipeline from its sources to its published tables. Waits its turn if another run has the pipeline. */
export async function runPipeline(
  request: RunRequest,
  executor: Executor,
  observer: Observer,
  cancelled: AbortSignal,
): Promise<RunRecord> {
  const { loaded, warehouse } = request;
  const params = parseParams(loaded.pipeline, request.params);
  const today = todayOf(params);
  const home = homeOf(warehouse, loaded.pipeline.name);
  const lease = await acquireLease(home.lease, "a run", {
    signal: cancelled,
    onWait: ({ purpose, pid }) =>
      observer.say(`Waiting for ${purpose} of ${home.pipeline} (process ${pid}) to finish.`),
  });
  try {
    const journal = openJournal(warehouse, { ...newRecord(request, executor, lease), today }, observer);
    const { record } = journal;
    observer.changed(record);
    const stop = new AbortController();
    const signal = AbortSignal.any([cancelled, stop.signal]);
    setMaxListeners(0, signal);
    const watch = setInterval(() => {
      if (existsSync(cancelFile(warehouse, record)) || !lease.isHeld()) stop.abort();
    }, WATCH_MS);

    await build({ request, params, today, home, lease, journal, executor, signal }).catch((error) => {
      if (!signal.aborted) journal.fail(explain(error));
    });
    clearInterval(watch);
    if (!record.version && !lease.isHeld())
      record.errors = ["This run stood still for so long that a later one took over."];
    const isDone = record.version || (record.only && !signal.aborted);
    settled(record).state = record.errors.length > 0 ? "failed" : isDone ? "succeeded" : "cancelled";
    record.finishedAt = new Date().toISOString();
    try {
      prune(home, lease, record);
    } catch (error) {
      record.warnings.push(`Old versions and caches were not cleared: ${explain(error)}`);
    }
    journal.close();
    return record;
  } finally {
    lease.release();
  }
}

function newRecord(
  { loaded, dataDir, mapFile, only, isSample, params, trigger, unattended }: RunRequest,
  executor: Executor,
  lease: Lease,
): RunRecord {
  return {
    format: FORMAT,
    id: newRunId(),
    pipeline: loaded.pipeline.name,
    ref: loaded.ref,
    state: "running",
    trigger,
    unattended,
    executor: executor.kind,
    lease: basename(dirname(lease.work)),
    startedAt: new Date().toISOString(),
    dataDir,
    mapFile,
    only,
    isSample,
    params,
    tasks: loaded.steps.map(({ name, after }) => ({ name, after, jobs: [] })),
    counts: {},
    warnings: [],
    notes: [],
    errors: [],
    tables: [],
  };
}
