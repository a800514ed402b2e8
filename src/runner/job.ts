import { z } from "zod";
import type { PipelineRef } from "../project/locate.ts";
import type { Slice } from "../sources/types.ts";
import type { PublishedTable } from "../warehouse/read.ts";
import type { StoredFrame } from "./cache.ts";
import type { PartFile } from "./parts.ts";

/** All that the queue carries. The rest is in the job's file, in the run's work folder. */
export const ticketSchema = z.object({
  run: z.string(),
  work: z.string(),
  key: z.string().regex(/^\w+$/),
  label: z.string(),
  timeoutSeconds: z.number().positive(),
});

export type Ticket = z.infer<typeof ticketSchema>;

export const jobFile = ({ work, key }: Ticket): string => `${work}/${key}.json`;

/** A stored frame, the key of the job that made it, and whether that was in this run. */
export type FrameRef = StoredFrame & { key: string; isFresh: boolean };

/** A source's files, a published table, the files of a table in parts, or for each named frame the pieces to stack. */
export type Argument =
  | { source: string; slices: Slice[] }
  | { table: PublishedTable }
  | { parts: (PartFile & { key: string })[] }
  | { frames: Record<string, FrameRef[]> };

export interface JobFile {
  ref: PipelineRef;
  code: string;
  step: string;
  partition?: string;
  args: Argument[];
  params: Record<string, string>;
  today: string;
  /** The folder of the version that checks compare with. */
  published?: string;
  dataDir: string;
  cache: string;
}

/**
 * How one attempt ended. A fault may pass and is tried again; bad input, of data or of code, is not. A declined job is
 * left for another worker.
 */
export type Outcome = { kind: "done" } | { kind: "bad-input" | "fault" | "declined" | "abandoned"; message: string };

/** What a sandbox tells its parent. A stale one has loaded an npm package that has since changed, and takes no job. */
export type Report = { printed: string } | { isStale: true } | { outcome: Outcome; isReusable: boolean };

export const RETRIES = { attempts: 3, backoffMs: 500 };

/** What the run hears about a job before it ends. */
export type JobEvent =
  { kind: "started"; worker: string } | { kind: "retrying" | "declined"; worker: string; message: string };

/** Something that gets jobs done: the queue, or the loop that stands in for it. */
export interface Executor {
  kind: "queue" | "in-process";
  /** Resolves when the job's result is in the cache, and rejects when the job has failed for good. */
  execute(ticket: Ticket, onEvent: (event: JobEvent) => void, signal: AbortSignal): Promise<void>;
  close(): Promise<void>;
}
