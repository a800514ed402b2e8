// DuckDB's temporary folders. They may hold rows about pupils, so they are private, and outlive no process for long.
import { lstatSync, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hasCode } from "./errors.ts";
import { listFolder, remove } from "./files.ts";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const inUse = new Set<string>();

export function makeScratch(): string {
  removeAbandoned();
  const scratch = mkdtempSync(join(tmpdir(), `rollcall-sql-${process.pid}-`));
  if (inUse.size === 0) listen("on");
  inUse.add(scratch);
  return scratch;
}

export function dropScratch(scratch: string): void {
  remove(scratch);
  inUse.delete(scratch);
  if (inUse.size === 0) listen("off");
}

const dropAll = (): void => inUse.forEach(dropScratch);

function listen(how: "on" | "off"): void {
  process[how]("exit", dropAll);
  for (const signal of SIGNALS) process[how](signal, onSignal);
}

/** Ends the process as the signal would have, unless something else has taken charge of it. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  dropAll();
  process.kill(process.pid, signal);
}

function removeAbandoned(): void {
  for (const entry of listFolder(tmpdir())) {
    const pid = /^rollcall-sql-(\d+)-/.exec(entry)?.[1];
    const path = join(tmpdir(), entry);
    if (pid && isGone(Number(pid)) && lstatSync(path, { throwIfNoEntry: false })?.uid === process.getuid?.())
      remove(path);
  }
}

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return hasCode(error, "ESRCH");
  }
}
