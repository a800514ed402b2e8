import { join } from "node:path";
import { type Step, parseInput } from "../dag/graph.ts";
import type { Loaded } from "../project/load.ts";
import { splitSource } from "../sources/find/split.ts";
import type { Slice, SourceFile } from "../sources/types.ts";
import { InputError } from "../support/errors.ts";
import { digest } from "../support/files.ts";
import { groupRows } from "../support/frames.ts";
import { suggest } from "../support/suggest.ts";
import type { PublishedTable } from "../warehouse/read.ts";
import { type JobResult, type Piece, isWhole, readResult } from "./cache.ts";
import type { Argument, FrameRef } from "./job.ts";
import { type Settings, changedSince } from "./reads.ts";

export interface PlannedJob {
  partition?: string;
  args: Argument[];
  basis: Record<string, string>;
  /** Names its result in the cache. */
  key: string;
}

export interface Finished {
  key: string;
  result: JobResult;
  isFresh: boolean;
}

/** What is known so far in one pass over the graph. */
export interface Pass {
  loaded: Loaded;
  dataDir: string;
  files: Record<string, SourceFile[]>;
  upstream: Record<string, PublishedTable>;
  finished: Map<string, Finished[]>;
}

type KeyedPiece = Piece & Pick<Finished, "key" | "isFresh">;

/** The jobs of a step whose predecessors have all finished. */
export async function planJobs(step: Step, pass: Pass): Promise<PlannedJob[]> {
  const code = pass.loaded.codeOf([
    step.name,
    step.table ?? [step.task.run, step.task.sql, step.task.checks, step.writes],
  ]);
  const whole = step.inputs.map((input) =>
    step.table?.inParts ? partsOf(step.table.name, input, pass) : wholeArgument(input, pass),
  );
  const shared = await Promise.all(step.each.map((input) => partitionedArguments(input, step, pass)));
  const partitions = shared.length > 0 ? [...shared[0].keys()].sort() : [undefined];
  const names = [...step.each, ...step.inputs];
  const wholePrints = whole.map((arg) => fingerprint(arg, pass));

  return partitions.map((partition) => {
    const own = shared.map((args, i) => {
      const arg = args.get(partition!);
      if (!arg) throw new InputError(`${step.each[i]} has nothing for ${partition}, which ${step.each[0]} has.`);
      return arg;
    });
    const prints = [...own.map((arg) => fingerprint(arg, pass)), ...wholePrints];
    const basis = { code, ...Object.fromEntries(names.map((name, i) => [`input ${name}`, prints[i]])) };
    return { partition, args: [...own, ...whole], basis, key: digest(JSON.stringify([partition, code, prints])) };
  });
}

/** Frames count by content, so a job that is redone to the same result disturbs nothing after it. */
function fingerprint(arg: Argument, { loaded, dataDir }: Pass): string {
  if ("source" in arg)
    return digest(JSON.stringify([dataDir, arg.slices, loaded.codeOf(loaded.pipeline.sources[arg.source])]));
  if ("table" in arg) return digest(JSON.stringify([arg.table.columns, arg.table.files]));
  if ("parts" in arg) return digest(JSON.stringify(arg.parts.map(({ path, hash }) => [path, hash])));
  return digest(JSON.stringify(Object.entries(arg.frames).map(([name, refs]) => [name, refs.map(({ hash }) => hash)])));
}

export function wholeArgument(input: string, pass: Pass): Argument {
  if (Object.hasOwn(pass.files, input))
    return { source: input, slices: pass.files[input].map((file): Slice => ({ file })) };
  if (!Object.hasOwn(pass.upstream, input)) return framesOf(piecesOf(input, pass), input);
  return { table: pass.upstream[input] };
}

function partsOf(table: string, input: string, { finished }: Pass): Argument {
  const jobs = finished.get(parseInput(input).from)!;
  return { parts: jobs.flatMap(({ key, result }) => (result.parts?.[table] ?? []).map((file) => ({ ...file, key }))) };
}

async function partitionedArguments(input: string, step: Step, pass: Pass): Promise<Map<string, Argument>> {
  if (Object.hasOwn(pass.files, input)) {
    const parts = await splitSource(pass.dataDir, pass.files[input]);
    if (parts.length === 0) return new Map([["", { source: input, slices: [] }]]);
    return new Map(parts.map(({ key, slices }) => [key, { source: input, slices }]));
  }
  const groups = groupRows(piecesOf(input, pass), ({ partition }) => {
    if (partition !== undefined) return partition;
    throw new InputError(
      `${step.name} takes each of ${input}, which has no partitions. Return a Map from it, or list it under inputs.`,
    );
  });
  return new Map([...groups].map(([partition, pieces]) => [partition, framesOf(pieces, input)]));
}

function piecesOf(input: string, { finished, dataDir }: Pass): KeyedPiece[] {
  const { from } = parseInput(input);
  const pieces = finished
    .get(from)!
    .flatMap(({ result, ...job }) => result.pieces.map((piece) => ({ ...piece, ...job })));
  if (pieces.length > 0) return pieces;
  throw new InputError(`${from} found no rows in ${dataDir}, so there is nothing to publish. Check the export.`);
}

function framesOf(pieces: KeyedPiece[], input: string): Argument {
  const { from, frame } = parseInput(input);
  const refs = (name: string): FrameRef[] =>
    pieces.flatMap(({ key, isFresh, frames }) => (frames[name] ? [{ ...frames[name], key, isFresh }] : []));
  const names = [...new Set(pieces.flatMap(({ frames }) => Object.keys(frames)))];
  if (frame === undefined) return { frames: Object.fromEntries(names.map((name) => [name, refs(name)])) };
  if (!names.includes(frame)) throw new InputError(`${from} returned no frame ${frame}. ${suggest(frame, names)}`);
  return { frames: { "": refs(frame) } };
}

/** A job's earlier result if it still stands, and otherwise the parameters that rule it out. */
export function lookUpResult(
  cache: string,
  key: string,
  settings: Settings,
): { result?: JobResult; changed: string[] } {
  const result = readResult(join(cache, key));
  if (!result || !isWhole(join(cache, key), result)) return { changed: [] };
  const changed = changedSince(result, settings);
  return changed.length > 0 ? { changed } : { result, changed };
}
