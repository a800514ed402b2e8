import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import type { Step } from "../dag/graph.ts";
import { parseParams } from "../dag/params.ts";
import { type Loaded, loadPipeline } from "../project/load.ts";
import { ownCopy } from "../project/locate.ts";
import { describeFile } from "../sources/find/find.ts";
import { openSource } from "../sources/open.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { randomId, readScratch, remove } from "../support/files.ts";
import { stack } from "../support/frames.ts";
import { writeTable } from "../warehouse/write.ts";
import { type JobResult, commit, readFrame, writeFrames } from "./cache.ts";
import { runChecks } from "./checks.ts";
import { outcomeOf } from "./faults.ts";
import { type Argument, type JobFile, type Outcome, type Ticket, jobFile } from "./job.ts";
import { watchParams, withClock } from "./reads.ts";

const loadedByCode = new Map<string, Loaded>();

export async function preload(ref: JobFile["ref"]): Promise<Loaded> {
  const loaded = await loadPipeline(ownCopy(ref));
  loadedByCode.set(loaded.code, loaded);
  return loaded;
}

/** Makes one attempt at a job, and leaves its result in the cache. Safe to repeat, even at the same time. */
export async function perform(ticket: Ticket): Promise<Outcome> {
  const job = readScratch<JobFile>(jobFile(ticket));
  if (!job) return { kind: "abandoned", message: "its run has ended" };
  let loaded: Loaded;
  try {
    loaded = loadedByCode.get(job.code) ?? (await preload(job.ref));
  } catch (error) {
    return { kind: "declined", message: `it cannot load the pipeline: ${messageOf(error)}` };
  }
  if (loaded.code !== job.code) return { kind: "declined", message: "its code differs from the run's" };

  const entry = join(job.cache, ticket.key);
  if (existsSync(entry)) return { kind: "done" };
  const draft = join(ticket.work, `attempt-${randomId()}`);
  try {
    mkdirSync(draft);
    const startedAt = performance.now();
    const result = await compute(loaded, job, draft);
    checkSourcesUnchanged(job);
    commit(draft, entry, { ...result, milliseconds: Math.round(performance.now() - startedAt) });
    return { kind: "done" };
  } catch (error) {
    return outcomeOf(error);
  } finally {
    remove(draft);
  }
}

async function compute({ pipeline, steps }: Loaded, job: JobFile, draft: string): Promise<JobResult> {
  const step = steps.find(({ name }) => name === job.step) as Step;
  const result: JobResult = {
    pieces: [],
    paramsRead: {},
    milliseconds: 0,
    counts: {},
    warnings: [],
    notes: [],
    checks: [],
  };
  const settings = { params: parseParams(pipeline, job.params), today: job.today };
  const params = watchParams(settings, Object.keys(pipeline.params.shape), result);
  const reporting = {
    params,
    partition: job.partition,
    count: (label: string, amount: number) => void (result.counts[label] = (result.counts[label] ?? 0) + amount),
    warn: (message: string) => void result.warnings.push(message),
    note: (message: string) => void result.notes.push(message),
  };
  const load = (arg: Argument): unknown => {
    if ("source" in arg)
      return openSource(pipeline.sources[arg.source], arg.slices, { ...reporting, dataDir: job.dataDir });
    const frames = Object.entries(arg.frames).map(([name, refs]) => [
      name,
      stack(refs.map((ref) => readFrame(join(job.cache, ref.key), ref, ref.isFresh))),
    ]);
    return frames[0]?.[0] === "" ? frames[0][1] : Object.fromEntries(frames);
  };
  const args = job.args.map(load);
  if (step.table) return { ...result, table: await writeTable(step.table, args[0] as DataFrame, draft) };

  const output = await step.task.run(...args, withClock({ ...reporting }, settings, result));
  result.pieces = writeFrames(draft, output, job.partition);
  const checked = runChecks(step.task, output, { params, today: job.today, published: job.published }, result);
  return { ...result, ...checked, isMap: output instanceof Map };
}

/** What was read must be what the job's key says was there. */
function checkSourcesUnchanged({ args, dataDir }: JobFile): void {
  for (const { file } of args.flatMap((arg) => ("source" in arg ? arg.slices : []))) {
    if (describeFile(dataDir, file.path).stamp === file.stamp) continue;
    throw new InputError(`${file.path} changed while it was being read. Run again once the export has finished.`);
  }
}
