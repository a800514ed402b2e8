import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { SEVERITIES } from "../dag/types.ts";
import { storedDestination } from "../deliver/stored.ts";
import { delivery } from "../deliver/state.ts";
import { InputError, UsageError } from "../support/errors.ts";
import { FORMAT, listFolder, randomId, readStored, replaceFile } from "../support/files.ts";
import { liveHolder } from "../support/lease.ts";
import { suggest } from "../support/suggest.ts";
import { formatDuration, onceEach } from "../support/text.ts";
import { type Home, allHomes, homeOf } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";

const checkResult = z.object({ name: z.string(), severity: z.enum(SEVERITIES), problems: z.array(z.string()) });

const jobRecord = z.object({
  partition: z.string().optional(),
  state: z.enum(["waiting", "running", "done", "skipped", "failed", "cancelled"]),
  attempts: z.number(),
  /** When its last attempt began. */
  startedAt: z.string().optional(),
  milliseconds: z.number().optional(),
  worker: z.string().optional(),
  error: z.string().optional(),
  checks: z.array(checkResult),
  key: z.string(),
  /** A fingerprint of its code and of each input, to say later why it must run again. */
  basis: z.record(z.string(), z.string()),
});

export const storedRef = z.object({ name: z.string().optional(), file: z.string() });

const runRecord = z.object({
  format: z.literal(FORMAT),
  id: z.string(),
  pipeline: z.string(),
  ref: storedRef,
  state: z.enum(["running", "succeeded", "failed", "cancelled", "interrupted"]),
  trigger: z.string(),
  unattended: z.boolean().optional(),
  executor: z.enum(["queue", "in-process"]),
  lease: z.string(),
  startedAt: z.string(),
  finishedAt: z.string().optional(),
  dataDir: z.string(),
  mapFile: z.string().optional(),
  /** The task that it stopped at, publishing nothing. */
  only: z.string().optional(),
  downstream: z.boolean().optional(),
  isSample: z.boolean(),
  params: z.record(z.string(), z.string()),
  today: z.string().optional(),
  /** A task has no jobs until those before it have finished. */
  tasks: z.array(z.object({ name: z.string(), after: z.array(z.string()), jobs: z.array(jobRecord) })),
  counts: z.record(z.string(), z.number()),
  warnings: z.array(z.string()),
  /** What `hold` checks found. They are also the last of the warnings, or with `isHeld` among the errors. */
  holds: z.array(z.string()).optional(),
  /** It failed only because it was unattended and had holds. */
  isHeld: z.boolean().optional(),
  notes: z.array(z.string()),
  errors: z.array(z.string()),
  /** The version that holds this run's tables: its own, or an earlier one if nothing had changed. */
  version: z.string().optional(),
  tables: z.array(z.object({ name: z.string(), rows: z.number() })),
  deliver: z.array(storedDestination).optional(),
  /** One that failed fails the run, which still has its `version`. */
  deliveries: z.array(delivery).optional(),
});

export type CheckResult = z.infer<typeof checkResult>;
export type JobRecord = z.infer<typeof jobRecord>;
export type RunRecord = z.infer<typeof runRecord>;
export type TaskRecord = RunRecord["tasks"][number];

/** Sorts by start time, in UTC. */
export const newRunId = (): string =>
  `${new Date()
    .toISOString()
    .replace(/[-:.Z]/g, "")
    .replace("T", "-")}-${randomId().slice(0, 4)}`;

export const jobLabel = (task: string, partition?: string): string =>
  partition === undefined ? task : `${task}[${partition}]`;

export const runDir = (warehouse: string, { pipeline, id }: RunRecord): string =>
  join(homeOf(warehouse, pipeline).runs, id);

export const cancelFile = (warehouse: string, run: RunRecord): string => join(runDir(warehouse, run), "cancel");

export function saveRun(warehouse: string, run: RunRecord): void {
  mkdirSync(runDir(warehouse, run), { recursive: true });
  replaceFile(join(runDir(warehouse, run), "run.json"), JSON.stringify(run), { durable: run.state !== "running" });
}

function readRun(home: Home, id: string): RunRecord | undefined {
  const read = (): RunRecord | undefined => readStored(join(home.runs, id, "run.json"), runRecord);
  let run = read();
  if (run?.state !== "running" || liveHolder(join(home.lease, run.lease, "work"))) return run;
  // It may have finished between the two looks.
  run = read();
  if (run?.state !== "running") return run;
  const version = currentManifest(home)?.run === id ? id : undefined;
  return { ...settled(run), version, state: version && !run.deliver ? "succeeded" : "interrupted" };
}

/** Marks the jobs that will now never finish. */
export function settled(run: RunRecord): RunRecord {
  for (const job of run.tasks.flatMap(({ jobs }) => jobs)) {
    if (job.state === "waiting" || job.state === "running") job.state = "cancelled";
  }
  return run;
}

const runsOf = (homes: Home[]): { home: Home; id: string }[] =>
  homes.flatMap((home) => listFolder(home.runs).map((id) => ({ home, id })));

// `serve` reads the runs every few seconds.
const tellOnce = onceEach((message) => void process.stderr.write(`${message}\n`));

/** Newest first, read only as they are asked for. One damaged record does not hide the rest. */
export function* readRuns(homes: Home[]): Generator<RunRecord> {
  for (const { home, id } of runsOf(homes).sort((a, b) => (a.id < b.id ? 1 : -1))) {
    try {
      const run = readRun(home, id);
      if (run) yield run;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      tellOnce(error.message);
    }
  }
}

export function latestRuns(homes: Home[], limit: number): RunRecord[] {
  const runs: RunRecord[] = [];
  for (const run of readRuns(homes)) if (runs.push(run) >= limit) break;
  return runs;
}

export function lastSuccess(home: Home): RunRecord | undefined {
  for (const run of readRuns([home])) if (run.state === "succeeded" && !run.only) return run;
  return undefined;
}

/** The latest run that left the tables up to date, even if it then failed to deliver them. */
export function lastPublished(home: Home): RunRecord | undefined {
  for (const run of readRuns([home])) if (run.version) return run;
  return undefined;
}

/** A run by its id, by the end of its id, or the latest of a named pipeline. */
export function findRun(warehouse: string, wanted: string): RunRecord {
  const homes = allHomes(warehouse);
  const entries = runsOf(homes);
  const matches = entries.filter(({ id }) => id === wanted || id.endsWith(`-${wanted}`));
  const named = homes.filter(({ pipeline }) => wanted === "latest" || pipeline === wanted);
  const run = matches.length === 1 ? readRun(matches[0].home, matches[0].id) : latestRuns(named, 1)[0];
  if (run) return run;
  const recent = (matches.length > 1 ? matches : entries)
    .map(({ id }) => id)
    .sort()
    .slice(-5);
  throw new UsageError(`There is no run ${wanted} in ${warehouse}. ${suggest(wanted, recent)}`);
}

export type TaskState = JobRecord["state"] | "pending";

/** One state for all of a task's jobs. */
export function taskState({ jobs }: TaskRecord): TaskState {
  const order: JobRecord["state"][] = ["failed", "running", "waiting", "cancelled", "done", "skipped"];
  return order.find((state) => jobs.some((job) => job.state === state)) ?? "pending";
}

export function runDuration({ state, startedAt, finishedAt }: RunRecord): string {
  const end = finishedAt ? Date.parse(finishedAt) : state === "running" ? Date.now() : undefined;
  return end === undefined ? "" : formatDuration(end - Date.parse(startedAt));
}
