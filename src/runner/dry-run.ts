import { parseParams } from "../dag/params.ts";
import { todayOf } from "../dag/today.ts";
import { findSources } from "../sources/find/find.ts";
import { homeOf } from "../warehouse/layout.ts";
import { type Finished, type Pass, type PlannedJob, lookUpResult, planJobs } from "./plan.ts";
import { type JobRecord, latestRuns } from "./record.ts";
import { checkMayPublish, openDataOf } from "./build.ts";
import type { RunRequest } from "./types.ts";
import { pinUpstream } from "./upstream.ts";

export interface Forecast {
  task: string;
  partition?: string;
  /** "maybe" is a task that runs only where an earlier one's output turns out to differ. */
  action: "run" | "maybe" | "skip";
  reason: string;
}

/** What a run would do, and why. Writes nothing in the warehouse. */
export async function forecast(
  request: RunRequest,
  signal: AbortSignal,
  say: (line: string) => void,
): Promise<Forecast[]> {
  const data = await openDataOf(request, signal, say);
  try {
    return await forecastOn(data.dir, request);
  } finally {
    data.release();
  }
}

async function forecastOn(dataDir: string, request: RunRequest): Promise<Forecast[]> {
  const { loaded, mapFile, warehouse, force } = request;
  const params = parseParams(loaded.pipeline, request.params);
  const settings = { params, today: todayOf(params) };
  const home = homeOf(request.warehouse, loaded.pipeline.name);
  checkMayPublish(home, request);
  const finding = { pipeline: loaded.pipeline.name, mapFile, params, warehouse, isDryRun: true };
  const pass: Pass = {
    loaded,
    dataDir,
    files: (await findSources(dataDir, loaded.pipeline.sources, finding)).files,
    upstream: pinUpstream(loaded.pipeline, warehouse),
    finished: new Map(),
  };
  const history = latestRuns([home], 10).flatMap(({ tasks }) => tasks);
  const forecasts: Forecast[] = [];

  for (const step of loaded.steps) {
    const task = step.name;
    const earlier = history.filter(({ name }) => name === task).flatMap(({ jobs }) => jobs);
    const always = force ? "--force" : step.task?.cache === false ? "it is never cached" : undefined;
    const unsettled = step.after.filter((name) => !pass.finished.has(name)).join(", ");
    if (unsettled) {
      const certain = always ?? (earlier.length === 0 ? "it has not run before" : undefined);
      forecasts.push({
        task,
        action: certain ? "run" : "maybe",
        reason: certain ?? `only where the output of ${unsettled} changes`,
      });
      continue;
    }
    const jobs = await planJobs(step, pass);
    const finished: Finished[] = [];
    for (const job of jobs) {
      const { result, changed } = lookUpResult(home.cache, job.key, settings);
      const isSkipped = result && !always;
      if (isSkipped) finished.push({ key: job.key, result, isFresh: false });
      const reason = always ?? (result ? "unchanged" : whyAgain(job, changed, earlier));
      forecasts.push({ task, partition: job.partition, action: isSkipped ? "skip" : "run", reason });
    }
    if (finished.length === jobs.length) pass.finished.set(task, finished);
  }
  return forecasts;
}

function whyAgain({ partition, basis }: PlannedJob, changedParams: string[], earlier: JobRecord[]): string {
  const last = earlier.find((job) => job.partition === partition);
  if (!last) return "it has not run before";
  const changes = [
    ...Object.keys(basis).filter((part) => basis[part] !== last.basis[part]),
    ...changedParams.map((name) => `parameter ${name}`),
  ];
  if (changes.length > 0) return `${changes.join(" and ")} changed`;
  return last.state === "done" || last.state === "skipped"
    ? "its result is no longer kept"
    : "it did not finish last time";
}
