// All that needs a person. `status --check`, the health route, the dashboard and the webhook share this one judgement.
import { deliveriesOf, describeDelivery } from "../deliver/state.ts";
import { type RunRecord, readRuns } from "../runner/record.ts";
import { type Notice, noticeOf } from "../runner/webhook.ts";
import { readScratch, remove, replaceFile } from "../support/files.ts";
import { formatTime } from "../support/text.ts";
import { type Home, allHomes, homeOf } from "../warehouse/layout.ts";
import { type Schedule, type Unreadable, readSchedules, scheduleFile } from "./schedules.ts";
import { isLate, owedSince } from "./slots.ts";

export interface Trouble extends Notice {
  /** Names this occurrence, if it is for `serve` to announce. A run that it did not start speaks for itself. */
  key?: string;
}

export const triggerOf = (scheduleId: string): string => `schedule ${scheduleId}`;

export const overdueKey = (slot: Date): string => `slot ${slot.toISOString()}`;

const scheduleOf = ({ trigger }: RunRecord): string | undefined => /^schedule (.+?)(, after .*)?$/.exec(trigger)?.[1];

export function troubles(warehouse: string): Trouble[] {
  const { schedules, unreadable } = readSchedules(warehouse);
  const all = [
    ...unreadable.map(unreadableTrouble),
    ...schedules.flatMap((schedule) => scheduleTroubles(warehouse, schedule)),
    ...allHomes(warehouse).flatMap((home) => [
      ...(schedules.some(({ pipeline }) => pipeline === home.pipeline) ? [] : cronTroubles(home)),
      ...deliveryTroubles(home),
    ]),
  ];
  // Two schedules can rest on one run, and a failed delivery shows in its run too.
  const subject = ({ event, pipeline, run }: Trouble): string | undefined => (event === "undelivered" ? pipeline : run);
  return all.filter((one, at) => !subject(one) || all.findIndex((other) => subject(other) === subject(one)) === at);
}

export const unreadableTrouble = ({ id, error }: Unreadable): Trouble => ({
  event: "failed",
  pipeline: id,
  schedule: id,
  errors: [error],
  key: error,
});

export function scheduleTroubles(warehouse: string, schedule: Schedule): Trouble[] {
  const { id, pipeline, timeZone, downstream } = schedule;
  const found: Trouble[] = [];
  const slot = owedSince(warehouse, schedule);
  if (slot && isLate(warehouse, slot)) {
    const errors = [`Schedule ${id} was due on ${formatTime(slot.toISOString(), timeZone)}, and has not been run.`];
    found.push({ event: "overdue", pipeline, schedule: id, errors, key: overdueKey(slot) });
  }

  const failure = readScratch<{ at: string; errors: string[] }>(scheduleFile(warehouse, id, "failure"));
  for (const home of downstream ? withOthers(warehouse, pipeline) : [homeOf(warehouse, pipeline)]) {
    const isOwn = home.pipeline === pipeline;
    const run = lastVerdict(home, (each) =>
      scheduleOf(each) ? scheduleOf(each) === id : isOwn || each.state === "succeeded",
    );
    if (isOwn && failure?.errors && !(run && run.startedAt > failure.at)) {
      found.push({ event: "failed", pipeline, schedule: id, errors: failure.errors, key: failure.at });
    } else if (run) {
      const key = scheduleOf(run) && run.id;
      found.push(...runTroubles(home, run).map((trouble) => ({ ...trouble, schedule: id, key })));
    }
  }
  return found;
}

/** For a scheduled run that failed before it had a record to say so in. Without `errors`, that is forgotten. */
export function noteFailure(warehouse: string, id: string, errors?: string[]): void {
  const file = scheduleFile(warehouse, id, "failure");
  if (errors) replaceFile(file, JSON.stringify({ at: new Date().toISOString(), errors }));
  else remove(file);
}

const withOthers = (warehouse: string, pipeline: string): Home[] => [
  homeOf(warehouse, pipeline),
  ...allHomes(warehouse).filter((home) => home.pipeline !== pipeline),
];

/** With no schedule, a failure by hand was seen by whoever typed it. One under cron was not. */
function cronTroubles(home: Home): Trouble[] {
  const run = lastVerdict(home, (each) => Boolean(each.version || (each.unattended && !scheduleOf(each))));
  return run && !scheduleOf(run) ? runTroubles(home, run) : [];
}

function lastVerdict(home: Home, counts: (run: RunRecord) => boolean): RunRecord | undefined {
  for (const run of readRuns([home])) {
    if (run.state !== "running" && run.state !== "cancelled" && !run.only && counts(run)) return run;
  }
  return undefined;
}

function runTroubles(home: Home, run: RunRecord): Trouble[] {
  const notice = noticeOf(run);
  if (notice?.event !== "undelivered") return notice ? [notice] : [];
  // `rollcall deliver` may have made it good since.
  return deliveryTroubles(home).map((trouble) => ({ ...trouble, run: run.id }));
}

function deliveryTroubles(home: Home): Trouble[] {
  const failed = deliveriesOf(home).filter(({ state }) => state === "failed" || state === "interrupted");
  return failed.length > 0
    ? [{ event: "undelivered", pipeline: home.pipeline, errors: failed.map(describeDelivery) }]
    : [];
}
