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
import type { Run, RunRequest } from "./types.ts";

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

    const run: Run = { request, params, today, home, lease, journal, executor, signal };
    try {
      await build(run);
      if (record.version && record.deliver) await deliver(run);
    } catch (error) {
      if (!signal.aborted) journal.fail(explain(error));
    }
    clearInterval(watch);
    if (!record.version && !lease.isHeld())
      record.errors = ["This run stood still for so long that a later one took over."];
    settled(record).state = endOf(record, signal);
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

/** Still under the lease, so that no later run of this warehouse can deliver first. */
async function deliver({ request, home, lease, journal, signal }: Run): Promise<void> {
  const { deliverAll } = await import("../deliver/deliver.ts");
  const { record } = journal;
  const sender = { home, lease, pipeline: request.loaded.pipeline, run: record.id, signal, say: journal.say };
  record.deliveries = await deliverAll(request.deliver, sender);
  for (const { error } of record.deliveries) if (error) journal.fail(error);
  record.warnings.unshift(...record.deliveries.flatMap(({ warnings }) => warnings));
}

function endOf({ errors, version, only, deliveries = [] }: RunRecord, signal: AbortSignal): RunRecord["state"] {
  if (errors.length > 0) return "failed";
  const isDone = only ? !signal.aborted : version && deliveries.every(({ state }) => state === "delivered");
  return isDone ? "succeeded" : "cancelled";
}

function newRecord(
  { loaded, dataDir, mapFile, only, downstream, isSample, params, trigger, unattended, deliver }: RunRequest,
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
    downstream,
    isSample,
    params,
    tasks: loaded.steps.map(({ name, after }) => ({ name, after, jobs: [] })),
    counts: {},
    warnings: [],
    notes: [],
    errors: [],
    tables: [],
    deliver: deliver.length > 0 ? deliver : undefined,
  };
}
