import { join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import type { Step } from "../dag/graph.ts";
import { parseParams } from "../dag/params.ts";
import type { Task } from "../dag/types.ts";
import type { Loaded } from "../project/load.ts";
import { InputError } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import { writeTable } from "../warehouse/write.ts";
import { asFrame, stackPieces } from "./arrays.ts";
import { type JobResult, type Returned, piecesIn, readFrame, writeFrames } from "./cache.ts";
import { runChecks } from "./checks.ts";
import type { Argument, FrameRef, JobFile } from "./job.ts";
import { gatherParts, writePart } from "./parts.ts";
import { watchParams, withClock } from "./reads.ts";
import { readPinned } from "./upstream.ts";

/** Does a job's work, writing into `draft`. */
export async function compute({ pipeline, steps }: Loaded, job: JobFile, draft: string): Promise<JobResult> {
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
  const declared = Object.keys(pipeline.params.shape);
  const params = watchParams(settings, declared, result);
  const reporting = {
    params,
    partition: job.partition,
    count: (label: string, amount: number) => void (result.counts[label] = (result.counts[label] ?? 0) + amount),
    warn: (message: string) => void result.warnings.push(message),
    note: (message: string) => void result.notes.push(message),
  };
  const load = async (arg: Argument): Promise<unknown> => {
    if ("table" in arg) return readPinned(arg.table);
    if ("parts" in arg) return arg.parts;
    if ("frames" in arg) return loadFrames(arg.frames, job.cache);
    const { openSource } = await import("../sources/open.ts");
    return openSource(pipeline.sources[arg.source], arg.slices, { ...reporting, dataDir: job.dataDir });
  };
  const [first] = job.args;
  if (step.table && "parts" in first)
    return { ...result, table: await gatherParts(step.table, first.parts, job.cache, draft) };
  const args = await Promise.all(job.args.map(load));
  if (step.table)
    return { ...result, table: await writeTable(step.table, asFrame(args[0] as DataFrame, step.inputs[0]), draft) };

  const context = withClock({ ...reporting }, settings, result);
  const output = step.task.run
    ? await step.task.run(...args, context)
    : await (await import("./sql-task.ts")).runSqlTask(step.task, args, context, declared);
  const pieces = piecesIn(output, job.partition);
  const parts = await takeParts(step, pieces, draft);
  result.pieces = await writeFrames(draft, pieces);
  const checked = runChecks(step.task, output, { params, today: job.today, published: job.published }, result);
  return { ...result, ...checked, parts, isMap: output instanceof Map };
}

function loadFrames(refs: Record<string, FrameRef[]>, cache: string): unknown {
  const frames = Object.entries(refs).map(([name, pieces]) => {
    const read = pieces.map((ref) => readFrame(join(cache, ref.key), ref, ref.isFresh));
    return [name, stackPieces(read, name)] as const;
  });
  return frames[0]?.[0] === "" ? frames[0][1] : Object.fromEntries(frames);
}

/** Writes the frames of tables that are in parts, and takes them out of what is kept for later tasks. */
async function takeParts(
  { name, writes }: Step & { task: Task },
  pieces: Returned[],
  draft: string,
): Promise<JobResult["parts"]> {
  const parts: NonNullable<JobResult["parts"]> = {};
  for (const { partition, frames } of pieces) {
    for (const { frame, table } of writes) {
      const rows = frames.get(frame);
      if (!rows) throw new InputError(`${name} returned no frame ${frame}. ${suggest(frame, [...frames.keys()])}`);
      (parts[table.name] ??= []).push(...(await writePart(table, asFrame(rows, frame), partition, draft)));
    }
    for (const { frame } of writes) frames.delete(frame);
  }
  return parts;
}
