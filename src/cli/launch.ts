import { parseParams } from "../dag/params.ts";
import { chooseData } from "../project/data.ts";
import { loadPipeline } from "../project/load.ts";
import type { PipelineRef } from "../project/locate.ts";
import { HOW_TO_GET_REDIS, connect } from "../queue/connection.ts";
import { queueExecutor } from "../queue/executor.ts";
import { startWorker } from "../queue/worker.ts";
import { forecast } from "../runner/dry-run.ts";
import { inProcessExecutor } from "../runner/in-process.ts";
import type { Executor } from "../runner/job.ts";
import type { Observer } from "../runner/journal.ts";
import type { RunRecord } from "../runner/record.ts";
import { runPipeline } from "../runner/run.ts";
import type { Sandboxes } from "../runner/sandbox.ts";
import type { RunRequest } from "../runner/types.ts";
import { type Failure, reportFailure } from "../runner/webhook.ts";
import { InputError, explain } from "../support/errors.ts";
import type { Printed, Queued } from "./options.ts";
import { printJson, shortPath, tell } from "./output.ts";
import { showProgress } from "./progress.ts";
import { printForecast, printSummary } from "./summary.ts";

export interface RunOptions extends Queued, Printed {
  data?: string;
  /** Set by a retry, whose folder alone may not show that it is a sample. */
  isSample?: boolean;
  param: Record<string, string>;
  force?: boolean;
  dryRun?: boolean;
  unattended?: boolean;
  worker: boolean;
  concurrency?: number;
  timeout?: number;
  wait: number;
  webhook?: string;
  trigger: string;
}

type Options = RunOptions & { concurrency: number };

export async function launch(
  ref: PipelineRef,
  options: Options,
  sandboxes: Sandboxes,
  signal: AbortSignal,
): Promise<void> {
  const notify = async (failure: Failure): Promise<void> => {
    const problem = options.webhook && !options.dryRun && (await reportFailure(options.webhook, failure));
    if (problem) tell(problem);
  };
  try {
    const request = await requestFor(ref, options);
    if (options.dryRun) return (options.json ? printJson : printForecast)(await forecast(request));
    const record = await runWithProgress(request, options, sandboxes, signal);
    printSummary(record, options);
    if (record.state === "failed") await notify({ pipeline: record.pipeline, run: record.id, errors: record.errors });
    if (record.state !== "succeeded") process.exitCode = signal.aborted ? signal.reason : 1;
  } catch (error) {
    if (signal.aborted) return void (process.exitCode = signal.reason);
    await notify({ pipeline: ref.name ?? ref.file, errors: [explain(error)] });
    throw error;
  }
}

async function requestFor(ref: PipelineRef, options: Options): Promise<RunRequest> {
  const loaded = await loadPipeline(ref);
  parseParams(loaded.pipeline, options.param);
  const { warehouse, param: params, force = false, unattended = false, trigger, timeout: timeoutSeconds } = options;
  const { dataDir, isSample } = chooseData(loaded.pipeline.name, options.data || undefined);
  return {
    loaded,
    dataDir,
    isSample: options.isSample || isSample,
    warehouse,
    params,
    force,
    unattended,
    trigger,
    timeoutSeconds,
  };
}

async function runWithProgress(
  request: RunRequest,
  options: Options,
  sandboxes: Sandboxes,
  signal: AbortSignal,
): Promise<RunRecord> {
  const progress = await showProgress();
  try {
    const data = request.isSample ? "the synthetic sample (give --data for your own)" : shortPath(request.dataDir);
    progress.say(`Running ${request.loaded.pipeline.name} on ${data}.`);
    const executor = await chooseExecutor(options, sandboxes, progress);
    try {
      return await runPipeline(request, executor, progress, signal);
    } finally {
      await executor.close();
    }
  } finally {
    progress.close();
  }
}

async function chooseExecutor(options: Options, sandboxes: Sandboxes, { say }: Observer): Promise<Executor> {
  const { concurrency } = options;
  const connection = await connect(options, { mayStart: true });
  if (!connection) {
    if (!options.worker) throw new InputError(`--no-worker needs a queue for workers to read. ${HOW_TO_GET_REDIS}`);
    say(`There is no Redis, so tasks run in process, without the queue. ${HOW_TO_GET_REDIS}`);
    return inProcessExecutor(sandboxes, concurrency);
  }
  say(`Jobs go through BullMQ on ${connection.description}.`);
  const worker = options.worker ? startWorker(connection, { concurrency, sandboxes }) : undefined;
  const executor = await queueExecutor(connection, { patienceMs: options.wait * 1000, say });
  return {
    ...executor,
    async close() {
      // This worker may be in the middle of another run's job.
      await Promise.all([executor.close(), worker?.stop(1000)]);
      connection.close();
    },
  };
}
