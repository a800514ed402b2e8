import { readsFrom } from "../project/downstream.ts";
import { loadPipeline } from "../project/load.ts";
import type { PipelineRef } from "../project/locate.ts";
import type { Observer } from "../runner/journal.ts";
import type { RunRecord } from "../runner/record.ts";
import { runPipeline } from "../runner/run.ts";
import type { Sandboxes } from "../runner/sandbox.ts";
import type { RunRequest } from "../runner/types.ts";
import { type Notice, noticeOf, notify } from "../runner/webhook.ts";
import { isAzure } from "../support/azure-address.ts";
import { type Downstream, findDownstream } from "./downstream.ts";
import { chooseExecutor } from "./executor.ts";
import { printJson, shortPath, tell } from "./output.ts";
import { showProgress } from "./progress.ts";
import { type RunOptions, requestFor } from "./request.ts";
import { printForecast, printSummary } from "./summary.ts";

export async function launch(
  ref: PipelineRef,
  options: RunOptions,
  sandboxes: Sandboxes,
  signal: AbortSignal,
): Promise<void> {
  const loaded = await loadPipeline(ref);
  const request = requestFor(loaded, options);
  const downstream: Downstream = options.downstream
    ? await findDownstream(loaded, options)
    : { requests: [], faults: [] };
  if (options.dryRun) return dryRun(request, downstream, options, signal);

  const records = await runInTurn([request, ...downstream.requests], options, sandboxes, signal);
  if (options.only) await (await import("./preview.ts")).printPreview(records[0], options);
  else printSummary(records, options);
  for (const fault of downstream.faults) tell(fault);
  const notices = records.flatMap((record) => noticeOf(record) ?? []);
  if (downstream.faults.length > 0)
    notices.push({ event: "failed", pipeline: loaded.pipeline.name, errors: downstream.faults });
  for (const notice of notices) await announce(notice, options);
  const isComplete = records.length > downstream.requests.length && records.every(({ state }) => state === "succeeded");
  if (!isComplete || notices.length > 0) process.exitCode = signal.aborted ? signal.reason : 1;
}

export async function announce(notice: Notice, { webhook, dryRun, only }: RunOptions): Promise<void> {
  const problem = webhook && !dryRun && !only && (await notify(webhook, notice));
  if (problem) tell(problem);
}

async function dryRun(
  request: RunRequest,
  { requests, faults }: Downstream,
  { json }: RunOptions,
  signal: AbortSignal,
): Promise<void> {
  const { forecast } = await import("../runner/dry-run.ts");
  (json ? printJson : printForecast)(await forecast(request, signal, tell));
  for (const line of [...requests.map(({ loaded }) => `Then ${loaded.pipeline.name} would run.`), ...faults])
    tell(line);
}

/** A pipeline that does not publish stops only those that read from it. */
async function runInTurn(
  requests: RunRequest[],
  options: RunOptions,
  sandboxes: Sandboxes,
  signal: AbortSignal,
): Promise<RunRecord[]> {
  const progress = await showProgress();
  const records: RunRecord[] = [];
  const unpublished: RunRequest[] = [];
  try {
    introduce(requests[0], progress);
    const executor = await chooseExecutor(options, sandboxes, progress.say);
    try {
      for (const request of requests) {
        const lacking = unpublished.find(({ loaded }) => readsFrom(request.loaded, loaded));
        if (lacking) {
          progress.say(
            `${request.loaded.pipeline.name} is not run, because ${lacking.loaded.pipeline.name} did not publish.`,
          );
          unpublished.push(request);
          continue;
        }
        introduce(request, progress);
        const record = await runPipeline(request, executor, progress, signal);
        records.push(record);
        if (!record.version) unpublished.push(request);
        if (signal.aborted) break;
      }
    } finally {
      await executor.close();
    }
  } finally {
    progress.close();
  }
  return records;
}

function introduce({ loaded: { pipeline }, isSample, dataDir }: RunRequest, { say }: Observer): void {
  const files = isSample
    ? "the synthetic sample (give --data for your own)"
    : isAzure(dataDir)
      ? dataDir
      : shortPath(dataDir);
  const inputs = [
    ...(Object.keys(pipeline.sources).length > 0 ? [files] : []),
    ...Object.values(pipeline.upstream ?? {}),
  ];
  say(`Running ${pipeline.name}${inputs.length > 0 ? ` on ${inputs.join(", ")}` : ""}.`);
}
