import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Step } from "../dag/graph.ts";
import type { Task } from "../dag/types.ts";
import { explain } from "../support/errors.ts";
import { formatDuration } from "../support/text.ts";
import { type JobResult, readOutput, readResult } from "./cache.ts";
import { problemsOf, runChecks } from "./checks.ts";
import { type JobEvent, type JobFile, type Ticket, jobFile } from "./job.ts";
import { type Finished, type Pass, type PlannedJob, lookUpResult, planJobs } from "./plan.ts";
import { type CheckResult, type JobRecord, jobLabel } from "./record.ts";
import type { Run } from "./types.ts";

const DEFAULT_TIMEOUT_SECONDS = 1800;

/** Runs each step as soon as those before it have finished. A failure stops only the steps that depend on it. */
export async function walk(run: Run, pass: Pass): Promise<void> {
  const successes = new Map<string, Promise<boolean>>();
  // Steps that are ready together are queued in the pipeline's order, so short ones can fill the gap at a long one's end.
  let planning: Promise<unknown> = Promise.resolve();
  const plan = (step: Step): Promise<PlannedJob[]> => {
    const planned = planning.then(() => planJobs(step, pass));
    planning = planned.catch(() => {});
    return planned;
  };
  for (const step of pass.loaded.steps) {
    const before = Promise.all(step.after.map((name) => successes.get(name)));
    successes.set(
      step.name,
      before.then((all) => all.every(Boolean) && !run.signal.aborted && runStep(run, pass, step, plan(step))),
    );
  }
  await Promise.all(successes.values());
}

async function runStep(run: Run, pass: Pass, step: Step, planning: Promise<PlannedJob[]>): Promise<boolean> {
  let planned: PlannedJob[];
  try {
    planned = await planning;
  } catch (error) {
    run.journal.fail(explain(error));
    return false;
  }
  const finished = await Promise.all(planned.map((job) => runJob(run, pass, step, job)));
  if (!finished.every((job) => job !== undefined)) return false;
  pass.finished.set(step.name, finished);
  return true;
}

async function runJob(run: Run, pass: Pass, step: Step, job: PlannedJob): Promise<Finished | undefined> {
  const { partition, key, basis } = job;
  const label = jobLabel(step.name, partition);
  const record: JobRecord = { partition, state: "waiting", attempts: 0, checks: [], key, basis };
  run.journal.record.tasks.find(({ name }) => name === step.name)!.jobs.push(record);
  try {
    const cached = step.task?.cache === false ? undefined : lookUpResult(run.home.cache, key, run).result;
    const result = cached ?? (await execute(run, pass, step, job, record));
    record.checks = cached?.readsPublished ? checkAgain(run, step.task!, key, cached) : result.checks;
    const blocking = problemsOf(record.checks, "block");
    if (blocking.length > 0) throw new Error(blocking.join("\n"));
    record.state = cached ? "skipped" : "done";
    run.journal.job(
      label,
      record,
      cached ? "skipped: unchanged" : `done in ${formatDuration(record.milliseconds ?? 0)}`,
    );
    return { key, result, isFresh: !cached };
  } catch (error) {
    if (run.signal.aborted) return undefined;
    Object.assign(record, { state: "failed", error: explain(error) });
    run.journal.job(label, record, "failed", "error");
    run.journal.fail(`${label}: ${record.error}`);
    return undefined;
  }
}

/** A skipped task must not hide a hold, nor repeat one that a person has since overruled. */
function checkAgain(run: Run, task: Task, key: string, result: JobResult): CheckResult[] {
  return runChecks(task, readOutput(join(run.home.cache, key), result), run, { paramsRead: {} }).checks;
}

async function execute(run: Run, pass: Pass, step: Step, job: PlannedJob, record: JobRecord): Promise<JobResult> {
  const { home, lease, journal, request } = run;
  const { key, partition, args } = job;
  const label = jobLabel(step.name, partition);
  const timeoutSeconds = request.timeoutSeconds ?? step.task?.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS;
  const ticket: Ticket = { run: journal.record.id, work: lease.work, key, label, timeoutSeconds };
  const { ref, code } = pass.loaded;
  const file: JobFile = {
    ref,
    code,
    step: step.name,
    partition,
    args,
    params: request.params,
    today: run.today,
    published: run.published,
    dataDir: pass.dataDir,
    cache: home.cache,
  };
  const entry = join(home.cache, key);
  if (existsSync(entry)) lease.discard(entry);
  writeFileSync(jobFile(ticket), JSON.stringify(file));

  let startedAt = performance.now();
  const onEvent = (event: JobEvent): void => {
    if (event.kind === "started") {
      startedAt = performance.now();
      record.startedAt = new Date().toISOString();
      Object.assign(record, { state: "running", attempts: record.attempts + 1, worker: event.worker });
      journal.job(label, record, `started on ${event.worker}`, "debug");
    } else if (event.kind === "retrying") {
      record.state = "waiting";
      journal.job(label, record, `will be tried again: ${event.message}`, "warn");
    } else {
      Object.assign(record, { state: "waiting", attempts: Math.max(0, record.attempts - 1), worker: undefined });
      journal.say(`Worker ${event.worker} is not computing for this run, because ${event.message}.`);
    }
  };
  try {
    await untilAborted(run.executor.execute(ticket, onEvent, run.signal), run.signal);
  } finally {
    record.milliseconds = Math.round(performance.now() - startedAt);
  }
  const result = readResult(entry);
  if (!result) throw new Error(`Its result is not in ${entry}. Check that every worker shares the warehouse folder.`);
  // Events can arrive together, so the time that the task took itself is the truer one.
  record.milliseconds = result.milliseconds;
  return result;
}

function untilAborted(work: Promise<void>, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason);
    signal.addEventListener("abort", onAbort);
    if (signal.aborted) onAbort();
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", onAbort));
  });
}
