import { type Connection, HOW_TO_GET_REDIS, connect } from "../queue/connection.ts";
import { inProcessExecutor } from "../runner/in-process.ts";
import type { Executor } from "../runner/job.ts";
import { type Sandboxes, defaultConcurrency } from "../runner/sandbox.ts";
import { InputError } from "../support/errors.ts";
import type { RunOptions } from "./request.ts";

type Say = (line: string) => void;

/** BullMQ and the other task processes are slow to start, so they wait for a job that cannot be skipped. */
export async function chooseExecutor(options: RunOptions, sandboxes: Sandboxes, say: Say): Promise<Executor> {
  const { concurrency = defaultConcurrency() } = options;
  const connection = await connect(options, { mayStart: true });
  if (!connection && !options.worker)
    throw new InputError(`--no-worker needs a queue for workers to read. ${HOW_TO_GET_REDIS}`);
  say(
    connection
      ? `Jobs go through BullMQ on ${connection.description}.`
      : `There is no Redis, so tasks run in process, without the queue. ${HOW_TO_GET_REDIS}`,
  );
  const start = async (): Promise<Executor> => {
    if (options.worker) sandboxes.warm(concurrency);
    if (!connection) return inProcessExecutor(sandboxes, concurrency);
    return throughQueue(connection, { ...options, concurrency }, sandboxes, say);
  };
  let started: Promise<Executor> | undefined;
  return {
    kind: connection ? "queue" : "in-process",
    execute: async (...job) => (await (started ??= start())).execute(...job),
    async close() {
      // A failure to start has been reported by the jobs that waited for it.
      await (await started?.catch(() => undefined))?.close();
      connection?.close();
    },
  };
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
