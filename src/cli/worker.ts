import pino, { type Logger } from "pino";
import { type Connection, requireConnection } from "../queue/connection.ts";
import { type RunningWorker, startWorker } from "../queue/worker.ts";
import { workerName } from "../runner/attempt.ts";
import { defaultConcurrency, openSandboxes } from "../runner/sandbox.ts";
import type { Queued } from "./options.ts";
import { stopSignal, stopped } from "./signals.ts";

/** Longer than any task, each of which has its own timeout. A second signal stops at once. */
export const DRAIN_MS = 86_400_000;

export type WorkerOptions = Queued & { concurrency?: number };

const LOG_FORMAT = {
  timestamp: pino.stdTimeFunctions.isoTime,
  formatters: { level: (level: string) => ({ level }) },
};

export const serviceLog = (): Logger => pino({ ...LOG_FORMAT, base: { worker: workerName } }, process.stderr);

export async function worker(options: WorkerOptions): Promise<void> {
  const signal = stopSignal();
  const log = serviceLog();
  const connection = await requireConnection(options);
  const running = startLoggedWorker(connection, options, log);
  await stopped(signal);
  log.info("Finishing the jobs under way, then stopping.");
  await running.stop(DRAIN_MS);
  connection.close();
}

export function startLoggedWorker(
  connection: Connection,
  { concurrency = defaultConcurrency() }: WorkerOptions,
  log: Logger,
): RunningWorker {
  let lastDeclined: string | undefined;
  connection.listen(({ kind, message }) => log[kind === "recovery" ? "info" : "error"]({ redis: kind }, message));
  log.info(`Working on ${connection.description}, ${concurrency} at a time.`);
  return startWorker(connection, {
    concurrency,
    sandboxes: openSandboxes(),
    onOutcome(about, outcome) {
      if (outcome.kind === "done") return log.info(about, "done");
      if (outcome.kind !== "declined") return log.warn(about, outcome.message);
      if (lastDeclined !== about.run) log.warn(about, `Not computing for this run, because ${outcome.message}.`);
      lastDeclined = about.run;
    },
  });
}
