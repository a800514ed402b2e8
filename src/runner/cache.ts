import { type Hash, createHash } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { Writable } from "node:stream";
import type { DataFrame } from "nodejs-polars";
import type { Arrays, Frames, Output } from "../dag/types.ts";
import { InputError, hasCode } from "../support/errors.ts";
import { readScratch, remove } from "../support/files.ts";
import { releaseFrames } from "../support/memory.ts";
import { pl } from "../support/polars.ts";
import type { StoredTable } from "../warehouse/manifest.ts";
import { hasHash } from "../warehouse/versions.ts";
import { type Shapes, arraysIn, bytesOf, isArrays, shapesOf } from "./arrays.ts";
import type { Checked } from "./checks.ts";
import type { PartFile } from "./parts.ts";
import type { Reads } from "./reads.ts";

const FRAMES = "frames.arrow";
const RESULT = "result.json";

/** One Arrow IPC file or list of arrays, within the single file that holds all of a job's frames. */
export interface StoredFrame {
  offset: number;
  bytes: number;
  hash: string;
  arrays?: Shapes;
}

/** A job's output for one partition. A lone frame has the name "". */
export interface Piece {
  partition?: string;
  frames: Record<string, StoredFrame>;
}

export interface JobResult extends Reads, Checked {
  pieces: Piece[];
  isMap?: boolean;
  table?: StoredTable;
  /** What it wrote of each table that is written in parts. */
  parts?: Record<string, PartFile[]>;
  milliseconds: number;
  counts: Record<string, number>;
  warnings: string[];
  notes: string[];
}

export const readResult = (entry: string): JobResult | undefined => readScratch<JobResult>(join(entry, RESULT));

/** Whether an entry's files are all there. A published file is a hard link to one of these, so it is read in full. */
export function isWhole(entry: string, { pieces, table, parts = {} }: JobResult): boolean {
  const areSound = (files: PartFile[], folder = ""): boolean =>
    files.every(({ path, hash }) => hasHash(join(entry, folder, path), hash));
  if (table) return areSound(table.files);
  if (!Object.entries(parts).every(([name, files]) => areSound(files, name))) return false;
  const bytes = pieces.flatMap(({ frames }) => Object.values(frames)).reduce((sum, frame) => sum + frame.bytes, 0);
  return fs.statSync(join(entry, FRAMES), { throwIfNoEntry: false })?.size === bytes;
}

/** Moves a finished attempt into the cache. Of two attempts at one job the first wins, and both have the same result. */
export function commit(draft: string, entry: string, result: JobResult): void {
  fs.writeFileSync(join(draft, RESULT), JSON.stringify(result));
  try {
    fs.renameSync(draft, entry);
  } catch (error) {
    if (!hasCode(error, "ENOTEMPTY", "EEXIST")) throw error;
  }
}

/** A piece that is not yet stored. */
export type Returned = Pick<Piece, "partition"> & { frames: Map<string, DataFrame | Arrays> };

export function piecesIn(output: Output, partition: string | undefined): Returned[] {
  const pieces = output instanceof Map ? [...output] : [[partition, output] as const];
  return pieces.map(([partition, frames]) => ({
    partition: partition === undefined ? undefined : String(partition),
    frames: new Map(namedFrames(frames)),
  }));
}

export async function writeFrames(draft: string, pieces: Returned[]): Promise<Piece[]> {
  const descriptor = fs.openSync(join(draft, FRAMES), "w");
  let offset = 0;
  const append = (frame: DataFrame | Arrays): StoredFrame => {
    const start = offset;
    const hash = createHash("sha1");
    let failure: unknown;
    const write = (chunk: Uint8Array, _?: unknown, done?: () => void): void => {
      try {
        if (!failure) fs.writeFileSync(descriptor, chunk);
      } catch (error) {
        // Throwing through the native writer would abort the process.
        failure = error;
      }
      hash.update(chunk);
      offset += chunk.length;
      done?.();
    };
    const arrays = isArrays(frame) ? shapesOf(frame) : undefined;
    if (isArrays(frame)) for (const bytes of bytesOf(frame)) write(bytes);
    else frame.rechunk().writeIPC(new Writable({ write }));
    if (failure) throw failure;
    return { offset: start, bytes: offset - start, hash: finish(hash, arrays), arrays };
  };
  try {
    const stored: Piece[] = [];
    for (const { partition, frames } of pieces) {
      stored.push({ partition, frames: Object.fromEntries([...frames].map(([name, frame]) => [name, append(frame)])) });
      // Writing a frame may copy it.
      await releaseFrames();
    }
    return stored;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The same bytes can be other arrays. */
const finish = (hash: Hash, arrays?: Shapes): string => hash.update(arrays?.join(" ") ?? "").digest("hex");

function namedFrames(frames: Frames): [string, DataFrame | Arrays][] {
  if (pl.DataFrame.isDataFrame(frames)) return [["", frames]];
  const named = Object.entries(frames ?? { nothing: undefined });
  if (!Array.isArray(frames) && named.every(([, frame]) => pl.DataFrame.isDataFrame(frame) || isArrays(frame)))
    return named;
  throw new InputError(
    "A task must return a frame, an object of frames, or a Map of either. Collect a lazy frame first.",
  );
}

/** What the task returned. A named frame is read only if it is used. */
export function readOutput(entry: string, { pieces, isMap }: JobResult): Output {
  const framesOf = ({ frames }: Piece): Frames => {
    if (frames[""]) return readFrame(entry, frames[""], false) as DataFrame;
    const getters = Object.entries(frames).map(([name, stored]) => {
      let frame: DataFrame | Arrays | undefined;
      return [name, { enumerable: true, get: () => (frame ??= readFrame(entry, stored, false)) }];
    });
    return Object.defineProperties({}, Object.fromEntries(getters));
  };
  return isMap ? new Map(pieces.map((piece) => [piece.partition!, framesOf(piece)])) : framesOf(pieces[0]);
}

export function readFrame(
  entry: string,
  { offset, bytes, hash, arrays }: StoredFrame,
  isFresh: boolean,
): DataFrame | Arrays {
  const buffer = Buffer.allocUnsafeSlow(bytes);
  const descriptor = fs.openSync(join(entry, FRAMES), "r");
  try {
    for (let at = 0, read = -1; at < bytes && read !== 0; at += read)
      read = fs.readSync(descriptor, buffer, at, bytes - at, offset + at);
  } finally {
    fs.closeSync(descriptor);
  }
  // The cache is not flushed to disk, so after a power cut an earlier run's result can hold anything.
  if (isFresh || finish(createHash("sha1").update(buffer), arrays) === hash)
    return arrays ? arraysIn(buffer.buffer, arrays) : pl.readIPC(buffer);
  remove(entry);
  throw new InputError(`The cached result ${entry} was damaged and has been dropped. Run again to remake it.`);
}
