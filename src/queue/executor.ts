import { QueueEvents } from "bullmq";
import { type Executor, type JobEvent, RETRIES, type Ticket } from "../runner/job.ts";
import { type Connection, within } from "./connection.ts";
import { presentOn } from "./presence.ts";
import { JOBS_KEPT, TASKS, taskQueue } from "./queues.ts";
import { type Waited, startPatience } from "./patience.ts";

const SWEEP_MS = 500;

interface Pending extends Waited {
  ticket: Ticket;
  onEvent(event: JobEvent): void;
  settle(error?: Error): void;
  lastEvent?: string;
}

export interface QueueOptions {
  /** How long to bear with a Redis that cannot be used, or with no worker that will take the jobs. */
  patienceMs: number;
  say(message: string): void;
}

/**
 * Sends jobs through BullMQ. Events are the quick way to hear of them. A sweep is the sure one: it settles jobs whose
 * events were missed, and adds again those that Redis has lost.
 */
export async function queueExecutor(connection: Connection, options: QueueOptions): Promise<Executor> {
  const { client, report } = connection;
  connection.listen(({ kind, message }) => options.say(kind === "outage" ? `Waiting for Redis. ${message}` : message));
  const queue = taskQueue(connection);
  // The server's clock spares reading old events. Without it they are all read, and ignored.
  const [seconds] = (await within(1000, client.time().catch(report))) ?? [0];
  const events = new QueueEvents(TASKS, { connection: client, lastEventId: `${seconds}000-0`, autorun: false });
  // The connection's name is only for CLIENT LIST, and a server that forbids CLIENT would stop the events over it.
  events.getBackend().setName = () => Promise.resolve();
  const pending = new Map<string, Pending>();
  const patience = startPatience(connection, options);
  let added = 0;
  let isListening = true;
  let sweeping: Promise<void> | undefined;

  function add(job: Pending): void {
    const jobId = `${job.ticket.run}-${++added}`;
    pending.set(jobId, Object.assign(job, { running: undefined, lastEvent: undefined }));
    const backoff = { type: "exponential", delay: RETRIES.backoffMs };
    // An add that fails shows up in the sweep as a lost job.
    queue
      .add(job.ticket.label, job.ticket, { jobId, attempts: RETRIES.attempts, backoff, ...JOBS_KEPT })
      .then(() => (job.refusal = undefined))
      .catch((error) => report((job.refusal = error)));
  }

  function hear(jobId: string, event: JobEvent): void {
    const job = pending.get(jobId);
    if (!job) return;
    job.lastEvent = JSON.stringify(event);
    job.running = event.kind === "started" ? { since: Date.now(), worker: event.worker } : undefined;
    job.wasDeclined ||= event.kind === "declined";
    job.onEvent(event);
  }

  function end(jobId: string, how: "done" | "again" | Error): void {
    const job = pending.get(jobId);
    if (!job) return;
    pending.delete(jobId);
    if (how === "again") return add(job);
    patience.sawJobEnd();
    job.settle(how === "done" ? undefined : how);
  }

  async function sweep(): Promise<void> {
    if (connection.outage()) return;
    await Promise.all(
      [...pending].map(async ([jobId, waiting]) => {
        const job = await queue.getJob(jobId);
        if (!job) return end(jobId, "again");
        // A short job can be found finished before its events arrive, and they would then be too late.
        if ((!isListening || job.finishedOn) && job.progress && JSON.stringify(job.progress) !== waiting.lastEvent)
          hear(jobId, job.progress as JobEvent);
        if (job.finishedOn) end(jobId, job.returnvalue ? howItEnded(job.returnvalue) : new Error(job.failedReason));
      }),
    );
    const [workers, active] = await Promise.all([presentOn(connection, TASKS), queue.getActiveCount()]);
    patience.sawQueue([...pending.values()], workers, active);
  }

  events.on("error", report);
  events.on("completed", ({ jobId, returnvalue }) => end(jobId, howItEnded(returnvalue)));
  events.on("failed", ({ jobId, failedReason }) => end(jobId, new Error(failedReason)));
  events.on("progress", ({ jobId, data }) => hear(jobId, data as JobEvent));
  events.run().catch((error) => ((isListening = false), report(error)));
  const timer = setInterval(() => {
    sweeping ??= sweep()
      .catch(report)
      .finally(() => (sweeping = undefined));
    for (const [jobId, reason] of patience.givenUp(pending)) end(jobId, new Error(reason));
  }, SWEEP_MS);

  return {
    kind: "queue",
    execute: (ticket, onEvent) =>
      new Promise((resolve, reject) =>
        add({ ticket, onEvent, settle: (error) => (error ? reject(error) : resolve()) }),
      ),
    async close() {
      clearInterval(timer);
      const leftovers = [...pending.keys()].map((jobId) => queue.remove(jobId));
      await within(1000, Promise.all([...leftovers, events.close()].map((closing) => closing.catch(report))));
    },
  };
}

const howItEnded = (returned: unknown): "done" | "again" => (returned === "done" ? "done" : "again");
