import { DelayedError, type Job, UnrecoverableError, Worker } from "bullmq";
import { attemptJob, workerName as worker } from "../runner/attempt.ts";
import { type JobEvent, type Outcome, RETRIES, ticketSchema } from "../runner/job.ts";
import type { Sandboxes } from "../runner/sandbox.ts";
import { type Connection, within } from "./connection.ts";
import { announce } from "./presence.ts";
import { TASKS } from "./queues.ts";

/** A declined job this old may belong to a run that has gone. A run that is still there adds it again. */
const DECLINE_FOR_MS = 120_000;

/** Short, because tasks compute in other processes and nothing blocks the renewal. */
export const LOCKS = { lockDuration: 6000, stalledInterval: 1000, maxStalledCount: 3, runRetryDelay: 1000 };

export interface RunningWorker {
  /** Takes no more jobs, and gives those under way `graceMs` before handing them back. */
  stop(graceMs: number): Promise<void>;
}

export interface WorkerOptions {
  concurrency: number;
  sandboxes: Sandboxes;
  onOutcome?(about: { run: string; task: string; attempt: number }, outcome: Outcome): void;
}

export function startWorker(
  connection: Connection,
  { concurrency, sandboxes, onOutcome }: WorkerOptions,
): RunningWorker {
  const { client, report } = connection;
  const withdraw = announce(connection, TASKS);
  const underWay = new Set<Promise<unknown>>();

  async function work(job: Job, token?: string): Promise<Outcome["kind"]> {
    const { data: ticket } = ticketSchema.safeParse(job.data);
    if (!ticket) throw new UnrecoverableError("This is not a job that this version of Rollcall knows.");
    const tell = (event: JobEvent): Promise<void> => job.updateProgress(event).catch(report);
    const attempt = job.attemptsMade + 1;
    void tell({ kind: "started", worker });
    const attempting = attemptJob(sandboxes, ticket, attempt);
    underWay.add(attempting);
    const outcome = await attempting.finally(() => underWay.delete(attempting));
    onOutcome?.({ run: ticket.run, task: ticket.label, attempt }, outcome);

    if (outcome.kind === "done" || outcome.kind === "abandoned") return outcome.kind;
    if (outcome.kind === "bad-input") throw new UnrecoverableError(outcome.message);
    if (outcome.kind === "fault") {
      if (attempt < RETRIES.attempts) await tell({ kind: "retrying", worker, message: outcome.message });
      throw new Error(outcome.message);
    }
    await tell({ kind: "declined", worker, message: outcome.message });
    if (Date.now() - job.timestamp > DECLINE_FOR_MS) return "abandoned";
    // The jitter stops one worker from always being first to a job that it will not do.
    await job.moveToDelayed(Date.now() + 100 + Math.random() * 400, token);
    throw new DelayedError();
  }

  const bull = new Worker(TASKS, work, { connection: client, name: worker, concurrency, ...LOCKS }).on("error", report);
  return {
    async stop(graceMs) {
      const closing = bull.close();
      await within(graceMs, Promise.allSettled(underWay));
      await sandboxes.close();
      await within(2000, Promise.all([closing, withdraw()]));
    },
  };
}
