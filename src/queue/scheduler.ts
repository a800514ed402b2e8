import { type Job, Worker } from "bullmq";
import { workerName } from "../runner/attempt.ts";
import { explain } from "../support/errors.ts";
import { acquireLease } from "../support/lease.ts";
import { type Connection, within } from "./connection.ts";
import { announce } from "./presence.ts";
import { JOBS_KEPT, schedulesQueue, schedulesQueueName } from "./queues.ts";
import { type Schedule, readSchedule, readSchedules, slotOwed } from "./schedules.ts";
import { lastSlot, markServed, servingLease } from "./slots.ts";
import { LOCKS } from "./worker.ts";

const SYNC_MS = 1000;
/** How late BullMQ's own job for a slot may be before a catch-up is added. */
const GRACE_MS = 2000;

type SchedulesQueue = ReturnType<typeof schedulesQueue>;

/** Makes BullMQ's job schedulers match the stored schedules. An upsert drops an overdue job, so it is done only on change. */
export async function syncSchedulers(queue: SchedulesQueue, schedules: Schedule[]): Promise<void> {
  const existing = await queue.getJobSchedulers();
  for (const { key } of existing) if (!schedules.some(({ id }) => id === key)) await queue.removeJobScheduler(key);
  for (const { id, cron, timeZone } of schedules) {
    if (existing.some(({ key, pattern, tz }) => key === id && pattern === cron && tz === timeZone)) continue;
    await queue.upsertJobScheduler(id, { pattern: cron, tz: timeZone }, { name: id, data: { id }, opts: JOBS_KEPT });
  }
}

export interface SchedulerOptions {
  warehouse: string;
  /** Resolves when the run has ended. A slot whose run was cut short stays owed. */
  run(schedule: Schedule): Promise<"served" | "owed">;
  afterSlot(): Promise<void>;
  onError(message: string): void;
}

/**
 * A job only wakes the scheduler: the last slot served decides whether to run. That turns a doubled job into one run,
 * and any number of missed ones into one catch-up.
 */
export function startScheduler(
  connection: Connection,
  { warehouse, run, afterSlot, onError }: SchedulerOptions,
): { stop(): Promise<void> } {
  const name = schedulesQueueName(warehouse);
  const queue = schedulesQueue(connection, warehouse);
  const withdraw = announce(connection, name);
  const stopping = new AbortController();
  let underWay: Promise<unknown> = Promise.resolve();
  // A slot that the disk is too full to note must not be run again and again.
  const unnoted = new Map<string, number>();
  const owed = (schedule: Schedule, now: number): Date | undefined =>
    slotOwed(
      schedule,
      new Date(Math.max(lastSlot(warehouse, schedule).getTime(), unnoted.get(schedule.id) ?? 0)),
      new Date(now),
    );

  async function serve(id: string): Promise<string> {
    // Redis can forget that a slot is being served, so servers also take turns through the warehouse.
    const lease = await acquireLease(servingLease(warehouse), "a scheduled run", { signal: stopping.signal });
    try {
      const schedule = readSchedule(warehouse, id);
      const slot = schedule && owed(schedule, Date.now());
      if (!slot) return "nothing owed";
      if ((await run(schedule)) === "owed") return "cut short, and still owed";
      unnoted.set(id, slot.getTime());
      markServed(warehouse, id, slot);
      unnoted.delete(id);
      return `ran for ${slot.toISOString()}`;
    } finally {
      await afterSlot();
      lease.release();
    }
  }

  function work({ data: { id } }: Job<{ id: string }>): Promise<string> {
    const serving = serve(id);
    underWay = serving.catch((error) => {
      if (!stopping.signal.aborted) onError(`Schedule ${id} could not be served: ${explain(error)}`);
    });
    return serving;
  }

  async function sync(): Promise<void> {
    if (connection.outage()) return;
    const { schedules } = readSchedules(warehouse);
    // However many servers there are, one slot is served at a time.
    await queue.setGlobalConcurrency(1);
    await syncSchedulers(queue, schedules);
    for (const { id } of schedules.filter((schedule) => owed(schedule, Date.now() - GRACE_MS))) {
      await queue.add(
        `${id} catch-up`,
        { id },
        { jobId: `catch-up-${id}`, removeOnComplete: true, removeOnFail: true },
      );
    }
  }

  const worker = new Worker(name, work, { connection: connection.client, name: workerName, ...LOCKS });
  worker.on("error", connection.report);
  let syncing: Promise<void> | undefined;
  const tick = (): void =>
    void (syncing ??= sync()
      .catch(connection.report)
      .finally(() => (syncing = undefined)));
  const timer = setInterval(tick, SYNC_MS);
  tick();

  return {
    async stop() {
      clearInterval(timer);
      stopping.abort();
      const closing = worker.close();
      await underWay;
      await within(2000, Promise.all([closing, withdraw()]));
    },
  };
}
