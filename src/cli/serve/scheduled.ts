import type { Logger } from "pino";
import { runArguments } from "../../queue/arguments.ts";
import type { Connection } from "../../queue/connection.ts";
import type { Schedule } from "../../queue/schedules.ts";
import { noteFailure, triggerOf } from "../../queue/troubles.ts";
import { latestRuns } from "../../runner/record.ts";
import { explain } from "../../support/errors.ts";
import { allHomes } from "../../warehouse/layout.ts";
import type { Queued } from "../options.ts";
import { runCommand } from "./child.ts";

interface Server {
  connection: Connection;
  log: Logger;
  signal: AbortSignal;
}

/** Runs a schedule for one slot. The run is given no webhook: the watch tells of its end, and can try again. */
export async function runScheduled(
  schedule: Schedule,
  options: Queued,
  { connection, log: serviceLog, signal }: Server,
): Promise<"served" | "owed"> {
  const { id, pipeline } = schedule;
  const log = serviceLog.child({ schedule: id });
  const startedAt = new Date();
  log.info(`Starting ${pipeline}.`);
  const args = [...runArguments(schedule), "--unattended", `--trigger=${triggerOf(id)}`];
  const { isSuccess, wasStopped, output } = await runCommand(args, options);
  if (wasStopped) {
    log.warn(`${pipeline} was stopped before it finished. Its slot is still owed.`);
    return "owed";
  }

  const runs = latestRuns(allHomes(options.warehouse), 20).filter(
    (run) => run.trigger.split(", ")[0] === triggerOf(id) && run.startedAt >= startedAt.toISOString(),
  );
  const wasCancelled = runs.some(({ state }) => state === "cancelled");
  const isUnrecorded = !isSuccess && runs.every(({ state }) => state === "succeeded");
  try {
    noteFailure(options.warehouse, id, isUnrecorded ? [output] : undefined);
  } catch (error) {
    // With nothing to show that it failed, the slot must go on to be overdue.
    if (isUnrecorded) throw new Error(`${output} ${explain(error)}`, { cause: error });
  }
  if (isSuccess || wasCancelled) {
    log.info(`${pipeline} ${isSuccess ? "succeeded" : "was cancelled"}.`);
    return "served";
  }
  // It may have failed only because this server or Redis was going, and a weekly table should not wait another week.
  const hasPublished = runs.length > 0 && runs.every(({ version }) => version);
  const isOwed = !hasPublished && (signal.aborted || connection.wasOutSince(startedAt.getTime()));
  log.error({ output }, `${pipeline} failed.${isOwed ? " Its slot is still owed." : ""}`);
  return isOwed ? "owed" : "served";
}
