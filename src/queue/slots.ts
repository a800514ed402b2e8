// How far each schedule has been served. It is all in the warehouse, so it can be judged without Redis.
import { statSync } from "node:fs";
import { join } from "node:path";
import { readScratch, replaceFile } from "../support/files.ts";
import { isLeased } from "../support/lease.ts";
import { type Schedule, scheduleFile, scheduleIds, schedulesFolder, slotAfter } from "./schedules.ts";

/** How long a slot may wait: for a server to pick it up, and in all, behind other slots and for its own run. */
const PICK_UP_MS = 10_000;
const LATEST_MS = 3_600_000;

/** Held while any slot is being served. */
export const servingLease = (warehouse: string): string => join(schedulesFolder(warehouse), "lease");

export function lastSlot(warehouse: string, { id, addedAt }: Schedule): Date {
  const served = Date.parse(readScratch<string>(scheduleFile(warehouse, id, "slot")) ?? "");
  // A slot noted by a clock that was wrongly ahead would silence the schedule until that day.
  const isCredible = served < Date.now() + LATEST_MS;
  return new Date(Math.max(isCredible ? served : 0, Date.parse(addedAt)));
}

export function markServed(warehouse: string, id: string, slot: Date): void {
  replaceFile(scheduleFile(warehouse, id, "slot"), JSON.stringify(slot), { durable: true });
}

/** The earliest slot that has passed and has not been served. */
export function owedSince(warehouse: string, schedule: Schedule): Date | undefined {
  const slot = slotAfter(schedule, lastSlot(warehouse, schedule));
  return slot.getTime() <= Date.now() ? slot : undefined;
}

export function isLate(warehouse: string, slot: Date): boolean {
  const now = Date.now();
  if (now - slot.getTime() > LATEST_MS) return true;
  const servedAt = (id: string): number =>
    statSync(scheduleFile(warehouse, id, "slot"), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (isLeased(servingLease(warehouse))) return false;
  return now - Math.max(slot.getTime(), ...scheduleIds(warehouse).map(servedAt)) > PICK_UP_MS;
}
