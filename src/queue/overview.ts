import cronstrue from "cronstrue";
import { type DeliveryStatus, deliveriesOf } from "../deliver/state.ts";
import { type RunRecord, lastSuccess, latestRuns } from "../runner/record.ts";
import { allHomes } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";
import { type Schedule, readSchedules, slotAfter, slotOwed } from "./schedules.ts";
import { lastSlot, owedSince } from "./slots.ts";
import { type Trouble, troubles } from "./troubles.ts";

export interface ScheduleStatus extends Omit<Schedule, "webhook"> {
  inWords: string;
  /** A slot has passed and not been served yet. It may be being run now. */
  isOverdue: boolean;
  owedSince?: string;
  next: string[];
  hasWebhook: boolean;
}

export interface Overview {
  pipelines: {
    name: string;
    version?: string;
    lastRun?: RunRecord;
    lastSuccess?: { id: string; finishedAt: string };
    deliveries: DeliveryStatus[];
  }[];
  schedules: ScheduleStatus[];
  troubles: Trouble[];
}

/** A webhook's address is a secret, so only its presence is shown. */
export function scheduleStatus(warehouse: string, schedule: Schedule): ScheduleStatus {
  const { webhook, ...shown } = schedule;
  const last = lastSlot(warehouse, schedule);
  const owed = slotOwed(schedule, last, new Date());
  let slot = owed ?? last;
  const next = [1, 2, 3].map(() => (slot = slotAfter(schedule, slot)).toISOString());
  return {
    ...shown,
    inWords: inWords(schedule.cron),
    isOverdue: Boolean(owed),
    owedSince: owedSince(warehouse, schedule)?.toISOString(),
    next,
    hasWebhook: Boolean(webhook),
  };
}

function inWords(cron: string): string {
  try {
    // Given both a day of the month and a weekday, cron runs on either.
    return cronstrue.toString(cron, { use24HourTimeFormat: true, logicalAndDayFields: false });
  } catch {
    return `At "${cron}"`;
  }
}

/** Where every pipeline and schedule stands. It is read from the warehouse, and needs no Redis. */
export function overview(warehouse: string): Overview {
  const pipelines = allHomes(warehouse).map((home) => {
    const success = lastSuccess(home);
    return {
      name: home.pipeline,
      version: currentManifest(home)?.run,
      lastRun: latestRuns([home], 1)[0],
      lastSuccess: success && { id: success.id, finishedAt: success.finishedAt ?? success.startedAt },
      deliveries: deliveriesOf(home),
    };
  });
  const schedules = readSchedules(warehouse).schedules.map((schedule) => scheduleStatus(warehouse, schedule));
  return { pipelines, schedules, troubles: troubles(warehouse) };
}
