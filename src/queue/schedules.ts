import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { CronExpressionParser } from "cron-parser";
import { z } from "zod";
import { InputError, UsageError, messageOf } from "../support/errors.ts";
import { FORMAT, listFolder, readStored, remove, replaceFile } from "../support/files.ts";
import { runSettingsSchema } from "./arguments.ts";

const scheduleSchema = z.object({
  format: z.literal(FORMAT),
  id: z.string(),
  pipeline: z.string(),
  cron: z.string(),
  timeZone: z.string(),
  ...runSettingsSchema.shape,
  dataDir: z.string(),
  webhook: z.string().optional(),
  addedAt: z.string().refine((text) => !Number.isNaN(Date.parse(text)), "not a time"),
});

/** Kept in the warehouse, so that it outlasts any Redis. */
export type Schedule = z.infer<typeof scheduleSchema>;

type Timing = Pick<Schedule, "cron" | "timeZone">;

/** The schedule itself, the last slot served, a failure that left no run record, and what the webhook has been told. */
const PARTS = ["json", "slot", "failure", "told"] as const;

export const schedulesFolder = (warehouse: string): string => join(warehouse, "_schedules");

export const scheduleFile = (warehouse: string, id: string, part: (typeof PARTS)[number] = "json"): string =>
  join(schedulesFolder(warehouse), `${id}.${part}`);

export const scheduleIds = (warehouse: string): string[] =>
  listFolder(schedulesFolder(warehouse))
    .filter((name) => name.endsWith(".json") && !name.startsWith("."))
    .map((name) => name.slice(0, -".json".length));

export interface Unreadable {
  id: string;
  error: string;
}

/** One file that cannot be used hides none of the others. */
export function readSchedules(warehouse: string): { schedules: Schedule[]; unreadable: Unreadable[] } {
  const found: ReturnType<typeof readSchedules> = { schedules: [], unreadable: [] };
  for (const id of scheduleIds(warehouse)) {
    try {
      const stored = readStored(scheduleFile(warehouse, id), scheduleSchema);
      if (!stored) continue;
      checkTiming(stored);
      // The name of the file is the id, even in a copy made by hand.
      found.schedules.push({ ...stored, id });
    } catch (error) {
      const about = `${scheduleFile(warehouse, id)} cannot be run: ${messageOf(error)} Correct it, or add it again.`;
      found.unreadable.push({ id, error: error instanceof InputError ? error.message : about });
    }
  }
  return found;
}

export const readSchedule = (warehouse: string, wanted: string): Schedule | undefined =>
  readSchedules(warehouse).schedules.find(({ id }) => id === wanted);

export function saveSchedule(warehouse: string, schedule: Schedule): void {
  if (!/^\w[\w-]*$/.test(schedule.id))
    throw new UsageError("A schedule's --id may have only letters, digits, - and _.");
  checkTiming(schedule);
  const earlier = readSchedule(warehouse, schedule.id);
  // Adding the same times again must not forget a slot that is still owed.
  const isSameTiming = earlier?.cron === schedule.cron && earlier.timeZone === schedule.timeZone;
  const text = JSON.stringify({ ...schedule, addedAt: isSameTiming ? earlier.addedAt : schedule.addedAt }, null, 2);
  mkdirSync(schedulesFolder(warehouse), { recursive: true });
  replaceFile(scheduleFile(warehouse, schedule.id), text, {
    durable: true,
    mode: schedule.webhook ? 0o600 : 0o666,
  });
}

export function removeSchedule(warehouse: string, id: string): void {
  for (const part of PARTS) remove(scheduleFile(warehouse, id, part));
}

function checkTiming(timing: Timing): void {
  try {
    new Intl.DateTimeFormat("en", { timeZone: timing.timeZone });
  } catch {
    throw new UsageError(`${timing.timeZone} is not a time zone. Use a name such as Europe/London.`);
  }
  try {
    if (!/^@\w+$|^(\S+\s+){4,5}\S+$/.test(timing.cron.trim())) throw new Error("it needs five fields");
    if (/(^|[\s,])H/.test(timing.cron)) throw new Error("H would pick a new time on every reading");
    slotAfter(timing, new Date());
  } catch (error) {
    throw new UsageError(
      `"${timing.cron}" is not a cron pattern (${messageOf(error)}). "0 6 * * 1" is 06:00 on Mondays.`,
    );
  }
}

/**
 * The next slot. Asked from one slot to the next, it gives a daily time exactly once across a clock change. Asked from
 * inside the changed hour it may not, which is why a schedule remembers its last slot and not its last run.
 */
export function slotAfter({ cron, timeZone }: Timing, after: Date): Date {
  return CronExpressionParser.parse(cron, { currentDate: after, tz: timeZone }).next().toDate();
}

/** If any slots have come since `last`, one slot to stand for them all. */
export function slotOwed(timing: Timing, last: Date, now: Date): Date | undefined {
  let slot = slotAfter(timing, last);
  if (slot > now) return undefined;
  // Only the latest matters, so a long outage is not walked slot by slot.
  slot = new Date(Math.max(slot.getTime(), now.getTime() - 3 * 3_600_000));
  for (let next = slotAfter(timing, slot); next <= now; next = slotAfter(timing, slot)) slot = next;
  return slot;
}
