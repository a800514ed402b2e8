/*
 * Glossary
 *
 * pipeline   A name, parameters, sources, tasks and tables. Plain data.
 * source     Input files under the data folder and the columns to read from them, or another pipeline's table.
 * task       A function from frames to frames, or SQL over them. It names its inputs, and the graph follows from that.
 * partition  A key found at run time, such as a school. A task makes partitions by returning a Map.
 * job        One call of a task: once in all, or once per partition.
 * check      An assertion on a task's output that warns, blocks publishing, or holds an unattended run.
 * table      A task's frame, published as Parquet.
 * run        One pass over the graph. It publishes all of the pipeline's tables, or none.
 */
import type { DataFrame } from "nodejs-polars";
import type { z } from "zod";
import type { Answers } from "./answers.ts";
import type { SourceSpec } from "./source.ts";
import type { Table } from "./table.ts";

/** Can be returned beside named frames, for a later task. That of several jobs is one list, in the order of the jobs. */
export type Arrays = (Uint8Array | Uint16Array | Uint32Array)[];

/** One frame, or several by name. */
export type Frames = DataFrame | { [name: string]: DataFrame | Arrays };

export type Output = Frames | Map<string, Frames>;

/** A task is rerun on a new day only if what it asked here would get another answer. */
export interface Clock {
  /** The `today` parameter, or else the date in London, as 2024-09-02. */
  readonly today: string;
  /** Whether a date, as days since 1970, is after today. Unlike reading `today`, asking does not tie a task to one day. */
  isFuture(day: number): boolean;
}

/** A task's last argument. What it reports here is kept with its result, and repeated when the task is skipped. */
export interface Context<Params = unknown> extends Clock {
  /** A task is rerun only for a change in the parameters it read. */
  params: Params;
  /** The partition's key, for a task with `each`. */
  partition?: string;
  /** Adds to a figure in the run's summary. */
  count(label: string, amount: number): void;
  /** Something to look into. */
  warn(message: string): void;
  /** Something worth knowing. */
  note(message: string): void;
}

export interface CheckContext extends Clock {
  /** One of this pipeline's tables as it is published now. Nothing before its first run, or in place of the sample. */
  published(table: string): DataFrame | undefined;
}

/** Returns one sentence for each problem, and none when all is well. The function's name is the check's name. */
export type Check<Result, Params = unknown> = (output: Result, params: Params, context: CheckContext) => string[];

export const SEVERITIES = ["block", "hold", "warn"] as const;

export interface Checks<Result, Params = unknown> {
  block?: Check<Result, Params>[];
  /** A doubt that a person can overrule: it blocks an unattended run, and warns in one started by hand. */
  hold?: Check<Result, Params>[];
  warn?: Check<Result, Params>[];
}

export interface Task {
  name: string;
  /** Inputs taken a partition at a time. The first decides which partitions there are. */
  each: readonly string[];
  /** Inputs taken whole: `source`, `task` or `task.frame`. */
  inputs: readonly string[];
  /** A task has this, or else `sql`. */
  run?(...args: unknown[]): Output | Promise<Output>;
  sql?: string;
  checks?: Checks<never, never>;
  /** What a partition is, such as "school". One that was published before and is now gone is warned about. */
  per?: string;
  timeoutSeconds?: number;
  /** False runs it every time, for a task that reads something of its own, such as a web address. */
  cache?: boolean;
}

export interface Pipeline extends Answers {
  name: string;
  description: string;
  params: z.ZodObject;
  /** The cron pattern that `schedule add` uses unless given another. */
  schedule?: string;
  sources: Record<string, SourceSpec>;
  /** The published table that each of its other sources is. */
  upstream?: Record<string, string>;
  tasks: readonly Task[];
  tables: readonly { table: Table; from: string }[];
}
