import { messageOf } from "../support/errors.ts";
import { ANSWER_MS, type Connection, type QueueLocation, connect, within } from "./connection.ts";
import { presentOn } from "./presence.ts";
import { TASKS, schedulesQueueName, taskQueue } from "./queues.ts";
import { describeError } from "./refusal.ts";

export type QueueStatus =
  | { isUp: true; redis: string; counts: Record<string, number>; workers: string[]; servers: string[] }
  | { isUp: false; reason: string };

export async function inspectQueue(connection: Connection, warehouse: string): Promise<QueueStatus> {
  const outage = connection.outage();
  if (outage) return { isUp: false, reason: outage };
  const tasks = taskQueue(connection);
  const answers = Promise.all([
    tasks.getJobCounts("waiting", "active", "delayed", "completed", "failed"),
    presentOn(connection, TASKS),
    presentOn(connection, schedulesQueueName(warehouse)),
  ]);
  try {
    const [counts, workers = [], servers = []] = (await within(ANSWER_MS, answers)) ?? [];
    if (counts) return { isUp: true, redis: connection.description, counts, workers, servers };
    return { isUp: false, reason: connection.outage() ?? `${connection.description} is not answering.` };
  } catch (error) {
    return { isUp: false, reason: describeError(connection.description, error) };
  } finally {
    await within(500, tasks.close().catch(connection.report));
  }
}

/** Looks at the queue without starting one. `before` may use the connection first. A Redis that is down is no error. */
export async function queueStatus(
  location: QueueLocation,
  before?: (connection: Connection) => Promise<void>,
): Promise<QueueStatus> {
  let connection: Connection | undefined;
  try {
    connection = await connect(location, { mayStart: false });
    if (!connection) return { isUp: false, reason: "Nothing is using this warehouse's private Redis." };
    await within(ANSWER_MS, before?.(connection) ?? Promise.resolve());
    return await inspectQueue(connection, location.warehouse);
  } catch (error) {
    return { isUp: false, reason: messageOf(error) };
  } finally {
    connection?.close();
  }
}
