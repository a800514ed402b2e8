import { checkAccess } from "../dashboard/guard.ts";
import { startDashboard } from "../dashboard/server.ts";
import { requireConnection } from "../queue/connection.ts";
import { notTooOften } from "../queue/repeats.ts";
import { startScheduler } from "../queue/scheduler.ts";
import { messageOf } from "../support/errors.ts";
import { mendWarehouse } from "../warehouse/mend.ts";
import { print } from "./output.ts";
import { openRequests } from "./serve/requests.ts";
import { runScheduled } from "./serve/scheduled.ts";
import { startWatch } from "./serve/watch.ts";
import { stopSignal, stopped } from "./signals.ts";
import { DRAIN_MS, type WorkerOptions, serviceLog, startLoggedWorker } from "./worker.ts";

interface ServeOptions extends WorkerOptions {
  host: string;
  port: number;
  token?: string;
  allowHost?: string[];
  webhook?: string;
}

export async function serve(options: ServeOptions): Promise<void> {
  const { warehouse } = options;
  const access = { ...options, allowedHosts: (options.allowHost ?? []).flatMap((names) => names.split(/[\s,]+/)) };
  checkAccess(access);
  const signal = stopSignal();
  const log = serviceLog();
  for (const line of await mendWarehouse(warehouse)) log.warn(line);
  const watch = startWatch(options, log);
  const connection = await requireConnection(options).catch(async (error) => {
    // A server that is restarted again and again without its Redis must still raise the alarm.
    await watch.look(messageOf(error));
    throw error;
  });
  watch.blame(connection.outage);
  await watch.look();

  const requests = openRequests(options, connection, log);
  const dashboard = await startDashboard(connection, warehouse, access, requests);
  const worker = startLoggedWorker(connection, options, log);
  const logError = notTooOften((message) => log.error(message));
  const scheduler = startScheduler(connection, {
    warehouse,
    run: (schedule) => runScheduled(schedule, options, { connection, log, signal }),
    afterSlot: watch.look,
    onError: (message) => (logError(message), void watch.look(message)),
  });
  print(`The dashboard is at ${dashboard.url}`);

  await stopped(signal);
  log.info("Finishing the run under way, then stopping.");
  await Promise.all([scheduler.stop(), requests.stop()]);
  await Promise.all([worker.stop(DRAIN_MS), watch.stop()]);
  dashboard.close();
  connection.close();
}
