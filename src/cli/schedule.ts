import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { parseParams } from "../dag/params.ts";
import type { Pipeline } from "../dag/types.ts";
import { type DeliveryOptions, destinationsOf, secretsAdvice } from "../deliver/destination.ts";
import { type DataFolder, chooseData } from "../project/data.ts";
import { loadPipeline } from "../project/load.ts";
import { type QueueStatus, queueStatus } from "../queue/inspect.ts";
import { type ScheduleStatus, scheduleStatus } from "../queue/overview.ts";
import { schedulesQueue } from "../queue/queues.ts";
import { syncSchedulers } from "../queue/scheduler.ts";
import {
  type Schedule,
  readSchedule,
  readSchedules,
  removeSchedule,
  saveSchedule,
  scheduleIds,
} from "../queue/schedules.ts";
import { isAzure } from "../support/azure-address.ts";
import { InputError, UsageError } from "../support/errors.ts";
import { FORMAT } from "../support/files.ts";
import { suggest } from "../support/suggest.ts";
import { formatTime, printable } from "../support/text.ts";
import type { Printed, Queued } from "./options.ts";
import { print, printJson, shortPath, tell } from "./output.ts";
import { locate } from "./run.ts";

interface AddOptions extends Queued, Printed, DeliveryOptions {
  cron?: string;
  timezone: string;
  id?: string;
  data?: string;
  param: Record<string, string>;
  map?: string;
  downstream?: boolean;
  timeout?: number;
  wait?: number;
  webhook?: string;
}

export async function add(nameOrFile: string, options: AddOptions): Promise<void> {
  const { pipeline, ref } = await loadPipeline(locate(nameOrFile));
  const { warehouse, cron = pipeline.schedule, id = pipeline.name, timezone: timeZone, param: params } = options;
  const { map, downstream, timeout, wait, webhook } = options;
  if (!cron) throw new UsageError(`${pipeline.name} has no schedule of its own. Give one, as in --cron "0 6 * * 1".`);
  parseParams(pipeline, params);
  const deliver = destinationsOf(options);
  const { dataDir, isSample } = scheduledData(pipeline, options.data);
  if (map && !existsSync(map)) throw new InputError(`There is no file ${map}. Give the mapping file as --map.`);

  const verb = scheduleIds(warehouse).includes(id) ? "Replaced" : "Added";
  const addedAt = new Date().toISOString();
  const schedule: Schedule = {
    format: FORMAT,
    id,
    pipeline: pipeline.name,
    ref,
    cron,
    timeZone,
    dataDir,
    params,
    map: map || undefined,
    deliver: deliver.length > 0 ? deliver : undefined,
    downstream,
    timeout,
    wait,
    webhook: webhook || undefined,
    addedAt,
  };
  saveSchedule(warehouse, schedule);
  const status = scheduleStatus(warehouse, readSchedule(warehouse, id) ?? schedule);
  if (options.json) printJson(status);
  else print(`${verb} ${describe(status)}`);
  for (const line of secretsAdvice(dataDir, deliver)) tell(line);
  if (isSample) tell("That folder holds only the synthetic sample for now. Give --data for your own.");
  warnIfUnserved(await updateQueue(options));
}

function scheduledData({ name, sources }: Pipeline, given: string | undefined): DataFolder {
  if (given && isAzure(given)) return { dataDir: given, isSample: false };
  const data = chooseData(name, given || undefined);
  // The folder and not its sample, so that real data dropped there later is what gets read.
  const folder = given || resolve("data", name);
  const dataDir = existsSync(folder) ? folder : data.dataDir;
  if (Object.keys(sources).length === 0 || existsSync(dataDir)) return { ...data, dataDir };
  throw new InputError(`There is no folder ${dataDir}. Give the folder that the export is written to as --data.`);
}

export async function list(options: Queued & Printed): Promise<void> {
  const { unreadable, ...found } = readSchedules(options.warehouse);
  const schedules = found.schedules.map((schedule) => scheduleStatus(options.warehouse, schedule));
  for (const { error } of unreadable) tell(error);
  if (options.json) return printJson(schedules);
  if (schedules.length === 0 && unreadable.length > 0) return;
  if (schedules.length === 0)
    return tell("There are no schedules. Add one with: rollcall schedule add attendance-weekly");
  print(schedules.map(describe).join("\n\n"));
  warnIfUnserved(await queueStatus(options));
}

export async function remove(id: string, options: Queued): Promise<void> {
  const ids = scheduleIds(options.warehouse);
  if (!ids.includes(id)) throw new UsageError(`There is no schedule ${id}. ${suggest(id, ids)}`);
  removeSchedule(options.warehouse, id);
  await updateQueue(options);
  print(`Removed ${id}.`);
}

/** If Redis is not there to be told, `serve` catches it up on starting. */
const updateQueue = (options: Queued): Promise<QueueStatus> =>
  queueStatus(options, (connection) =>
    syncSchedulers(schedulesQueue(connection, options.warehouse), readSchedules(options.warehouse).schedules),
  );

function warnIfUnserved(queue: QueueStatus): void {
  if (!queue.isUp) tell(queue.reason);
  if (!queue.isUp || queue.servers.length === 0)
    tell("Nothing is serving this warehouse, so no schedule will fire until you start: rollcall serve");
}

function describe(schedule: ScheduleStatus): string {
  const { id, pipeline, cron, inWords, timeZone, dataDir, params, map, deliver, downstream, next, isOverdue } =
    schedule;
  const place = (path: string): string => (isAbsolute(path) ? shortPath(path) : path);
  const settings = [
    `on ${place(dataDir)}`,
    map && `mapped by ${place(map)}`,
    ...Object.entries(params).map(([name, value]) => `${name}=${value}`),
    downstream && "then the pipelines that read it",
    deliver && `delivering to ${deliver.map(({ to }) => place(to)).join(" and ")}`,
  ];
  const times = [...(isOverdue ? ["now, to catch up"] : []), ...next.map((time) => formatTime(time, timeZone))];
  const lines = [
    `${id}: runs ${pipeline} at "${cron}" (${timeZone}) ${settings.filter(Boolean).join(", ")}`,
    `  Next: ${times.join("\n        ")}`,
    `  When: ${inWords}`,
  ];
  return printable(lines.join("\n"));
}
