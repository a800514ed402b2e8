import fs from "node:fs";
import { join } from "node:path";
import type { Notice } from "../runner/webhook.ts";
import { hasCode } from "../support/errors.ts";
import { digest, listFolder, readScratch } from "../support/files.ts";
import { readSchedules, scheduleFile } from "./schedules.ts";
import { owedSince } from "./slots.ts";
import { type Trouble, overdueKey, scheduleTroubles, unreadableTrouble } from "./troubles.ts";

/** Returns whether it was heard. `webhook` is the schedule's own, if it has one. */
export type Announce = (notice: Notice, webhook: string | undefined) => Promise<boolean>;

interface Watched {
  id: string;
  pipeline: string;
  webhook?: string;
  troubles: Trouble[];
  owed?: Date;
}

const RETRY_MS = 30_000;

/**
 * Makes a function that announces each schedule's troubles once, and its recovery once. What has been told is a file in
 * the warehouse, so that neither a restart nor a second server repeats it. What was not heard is told again later.
 */
export function alarms(warehouse: string, announce: Announce): () => Promise<void> {
  // A full disk is just when an alarm matters, so these stand in for files that cannot be made.
  const unwritten = new Set<string>();
  const retryAt = new Map<string, number>();

  function claim(folder: string, name: string): boolean {
    if (unwritten.has(join(folder, name))) return false;
    try {
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(join(folder, name), "", { flag: "wx" });
    } catch (error) {
      if (hasCode(error, "EEXIST")) return false;
      unwritten.add(join(folder, name));
    }
    return true;
  }

  /** Returns whether it was this process that forgot it. */
  function forget(path: string): boolean {
    try {
      return unwritten.delete(path) || (fs.unlinkSync(path), true);
    } catch {
      return false;
    }
  }

  async function attend({ id, pipeline, webhook, troubles, owed }: Watched): Promise<boolean> {
    const folder = scheduleFile(warehouse, id, "told");
    const told = [
      ...listFolder(folder).map((name) => join(folder, name)),
      ...[...unwritten].filter((path) => path.startsWith(`${folder}/`)),
    ];
    // A slot that is being caught up is no longer late, but nor has it recovered.
    const keys = [...troubles.flatMap(({ key }) => key ?? []), ...(owed ? [overdueKey(owed)] : [])];
    const past = told.filter((path) => !keys.some((key) => path === join(folder, digest(key))));

    for (const trouble of troubles) {
      if (!trouble.key || !claim(folder, digest(trouble.key))) continue;
      if (!(await announce(trouble, webhook))) return (forget(join(folder, digest(trouble.key))), false);
      past.forEach(forget);
    }
    if (troubles.length > 0 || past.length < told.length || !past.every(forget) || past.length === 0) return true;
    if (await announce({ event: "recovered", pipeline, schedule: id, errors: [] }, webhook)) return true;
    return (claim(folder, "recovery"), false);
  }

  return async () => {
    for (const watched of survey(warehouse)) {
      if (Date.now() < (retryAt.get(watched.id) ?? 0)) continue;
      if (!(await attend(watched))) retryAt.set(watched.id, Date.now() + RETRY_MS);
    }
  };
}

function survey(warehouse: string): Watched[] {
  const { schedules, unreadable } = readSchedules(warehouse);
  return [
    ...schedules.map((schedule) => ({
      ...schedule,
      owed: owedSince(warehouse, schedule),
      troubles: scheduleTroubles(warehouse, schedule),
    })),
    ...unreadable.map((file) => ({
      id: file.id,
      pipeline: file.id,
      webhook: readScratch<{ webhook?: string }>(scheduleFile(warehouse, file.id))?.webhook,
      troubles: [unreadableTrouble(file)],
    })),
  ];
}
