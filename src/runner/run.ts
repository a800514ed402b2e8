import { setMaxListeners } from "node:events";
import { existsSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseParams } from "../dag/params.ts";
import { todayOf } from "../dag/today.ts";
import { findSources } from "../sources/find/find.ts";
import { InputError, explain } from "../support/errors.ts";
import { FORMAT } from "../support/files.ts";
import { type Lease, acquireLease } from "../support/lease.ts";
import { type Home, homeOf } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";
import { checkNamesAreFree } from "../warehouse/publish.ts";
import { collectFindings, publishPass } from "./conclude.ts";
import type { Executor } from "./job.ts";
import { type Observer, openJournal } from "./journal.ts";
import type { Pass } from "./plan.ts";
import { prune } from "./prune.ts";
import { type RunRecord, cancelFile, newRunId, settled } from "./record.ts";
import type { Run, RunRequest } from "./types.ts";
import { walk } from "./walk.ts";

const PASSES = 3;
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
    settled(record).state = record.version ? "succeeded" : record.errors.length > 0 ? "failed" : "cancelled";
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
  { loaded, dataDir, isSample, params, trigger, unattended }: RunRequest,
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

/** Refuses a run that could not publish, before any work is done. */
export function checkMayPublish(home: Home, { loaded, isSample }: RunRequest): void {
  checkNamesAreFree(
    home,
    loaded.pipeline.tables.map(({ table }) => table.name),
  );
  const current = currentManifest(home);
  if (!isSample || !current || current.isSample) return;
  throw new InputError(
    `${home.warehouse} holds ${home.pipeline} built from ${current.dataDir}, and the sample never replaces other data. ` +
      "Give that folder as --data, or try the sample in another --warehouse.",
  );
}

async function build(run: Run): Promise<void> {
  const { request, home, lease, journal, signal } = run;
  const { loaded, dataDir } = request;
  checkMayPublish(home, request);
  const current = currentManifest(home);
  if (current?.isSample === request.isSample) run.published = join(home.versions, current.run);
  if (request.force) lease.discard(home.cache);
  mkdirSync(home.cache, { recursive: true });

  let listing = findSources(dataDir, loaded.pipeline.sources);
  for (let passes = 1; ; passes++) {
    const pass: Pass = { loaded, dataDir, files: listing.files, finished: new Map() };
    await walk(run, pass);
    signal.throwIfAborted();
    // Only a pass that saw the same files from start to end can be trusted, whether it succeeded or failed.
    if (JSON.stringify(findSources(dataDir, loaded.pipeline.sources).files) === JSON.stringify(pass.files)) {
      collectFindings(run, pass, listing.warnings);
      if (journal.record.errors.length === 0) publishPass(run, pass);
      return;
    }
    journal.record.errors = [];
    if (passes === PASSES) {
      throw new InputError(
        `The files in ${dataDir} kept changing while they were read. Run again once the export has finished.`,
      );
    }
    journal.say(`The files in ${dataDir} changed while they were read. Starting again with what is there now.`);
    await sleep(500 * passes, undefined, { signal });
    for (const task of journal.record.tasks) task.jobs = [];
    listing = findSources(dataDir, loaded.pipeline.sources);
  }
}
