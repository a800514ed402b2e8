import { Queue } from "bullmq";
import type { Ticket } from "../runner/job.ts";
import type { Connection } from "./connection.ts";
import { warehouseId } from "./private-redis.ts";

/** One queue serves every warehouse on a Redis, so that a worker needs nothing but its address. */
export const TASKS = "rollcall-tasks";

export const schedulesQueueName = (warehouse: string): string => `rollcall-schedules-${warehouseId(warehouse)}`;

/** Enough to look into a recent run on the queue board. Run records hold the history. */
export const JOBS_KEPT = { removeOnComplete: { count: 200 }, removeOnFail: { count: 200 } };

function open<Data>(name: string, { client, report }: Connection): Queue<Data> {
  return new Queue<Data>(name, { connection: client, streams: { events: { maxLen: 5000 } } }).on("error", report);
}

export const taskQueue = (connection: Connection): Queue<Ticket> => open(TASKS, connection);

export const schedulesQueue = (connection: Connection, warehouse: string): Queue<{ id: string }> =>
  open(schedulesQueueName(warehouse), connection);
