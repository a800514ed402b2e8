import type { Connection } from "../queue/connection.ts";
import { PRIVATE_REDIS, findRedisServer } from "../queue/private-redis.ts";
import { inProcessExecutor } from "../runner/in-process.ts";
import type { Executor } from "../runner/job.ts";
import { type Sandboxes, defaultConcurrency } from "../runner/sandbox.ts";
import { InputError } from "../support/errors.ts";
import type { RunOptions } from "./request.ts";

type Say = (line: string) => void;

/** The private Redis, BullMQ and the other task processes are slow to start, so they wait for a job that must be done. */
export async function chooseExecutor(options: RunOptions, sandboxes: Sandboxes, say: Say): Promise<Executor> {
  const { concurrency = defaultConcurrency() } = options;
  const isPrivate = !options.redis && findRedisServer() !== undefined;
  let connection = isPrivate ? undefined : await connectOrExplain(options, say);
  const hasQueue = isPrivate || connection !== undefined;
  if (hasQueue) say(`Jobs go through BullMQ on ${connection?.description ?? PRIVATE_REDIS}.`);

  const start = async (): Promise<Executor> => {
    if (isPrivate) connection = await connectOrExplain(options, say);
    if (!connection) return inProcessExecutor(sandboxes, concurrency);
    return throughQueue(connection, { ...options, concurrency }, sandboxes, say);
  };
  const warm = (count: number): void => (options.worker ? sandboxes.warm(Math.min(count, concurrency)) : undefined);
  let asked = 0;
  let started: Promise<Executor> | undefined;
  return {
    kind: hasQueue ? "queue" : "in-process",
    async execute(...job) {
      // A process that has no job yet would only take the processor from the queue as it loads.
      warm(++asked);
      const executor = await (started ??= start());
      warm(concurrency);
      return executor.execute(...job);
    },
    async close() {
      // A failure to start has been reported by the jobs that waited for it.
      await (await started?.catch(() => undefined))?.close();
      connection?.close();
    },
  };
}

async function connectOrExplain(options: RunOptions, say: Say): Promise<Connection | undefined> {
  const { HOW_TO_GET_REDIS, connect } = await import("../queue/connection.ts");
  const connection = await connect(options, { mayStart: true });
  if (connection) return connection;
  if (!options.worker) throw new InputError(`--no-worker needs a queue for workers to read. ${HOW_TO_GET_REDIS}`);
  say(`There is no Redis, so tasks run in process, without the queue. ${HOW_TO_GET_REDIS}`);
  return undefined;
}

async function throughQueue(
  connection: Connection,
  { worker: isWorker, concurrency, wait }: RunOptions & { concurrency: number },
  sandboxes: Sandboxes,
  say: Say,
): Promise<Executor> {
  const { queueExecutor } = await import("../queue/executor.ts");
  const { startWorker } = await import("../queue/worker.ts");
  const executor = await queueExecutor(connection, { patienceMs: wait * 1000, say });
  const worker = isWorker ? startWorker(connection, { concurrency, sandboxes }) : undefined;
  // This worker may be in the middle of another run's job.
  return { ...executor, close: async () => void (await Promise.all([executor.close(), worker?.stop(1000)])) };
}
