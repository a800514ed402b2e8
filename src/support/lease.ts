/*
 * A lock on a shared folder that survives its holder's death, needs no Redis, and fences a holder that wakes late.
 *
 * Holders take numbered subfolders in turn, and the highest number holds the lease. A holder makes every change by
 * renaming into or out of its own `work` folder. The next holder removes that folder before it does anything else, so
 * from then on the old holder's renames fail.
 */
import fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, hasCode } from "./errors.ts";
import { listFolder, randomId, readScratch, remove } from "./files.ts";
import { formatDuration } from "./text.ts";

const HEARTBEAT_MS = 1000;
const SILENCE_MS = 20_000;
/** Longer than a run whose slowest task times out on every attempt. */
const TURN_MS = 2 * 3_600_000;

export interface Holder {
  purpose: string;
  machine: string;
  pid: number;
}

export interface Lease {
  /** Scratch space that goes when the lease does. Never make it again with a recursive mkdir. */
  work: string;
  isHeld(): boolean;
  /** Deletes a file or folder, unless the lease has been lost. */
  discard(path: string): void;
  release(): void;
}

export interface Waiting {
  signal?: AbortSignal;
  waitMs?: number;
  onWait?(holder: Holder): void;
}

export async function acquireLease(dir: string, purpose: string, waiting: Waiting = {}): Promise<Lease> {
  const { signal, waitMs = TURN_MS, onWait } = waiting;
  const deadline = Date.now() + waitMs;
  fs.mkdirSync(dir, { recursive: true });
  for (let hasWaited = false; ;) {
    signal?.throwIfAborted();
    const latest = latestNumber(dir);
    const holder = liveHolder(join(dir, String(latest), "work"));
    if (!holder && claim(dir, latest + 1, purpose)) return hold(dir, latest + 1);
    if (holder && Date.now() >= deadline) throw gaveUp(dir, holder, waitMs);
    if (holder && !hasWaited) onWait?.(holder);
    hasWaited ||= Boolean(holder);
    await sleep(hasWaited ? 25 : 1);
  }
}

function gaveUp(dir: string, { purpose, pid, machine }: Holder, waitMs: number): InputError {
  return new InputError(
    `Waited ${formatDuration(waitMs)} for ${purpose} (process ${pid} on ${machine.split(" ")[0]}), which still holds ` +
      `${dir}. Let it finish or stop it, then try again.`,
  );
}

export const isLeased = (dir: string): boolean => Boolean(liveHolder(join(dir, String(latestNumber(dir)), "work")));

/** Who holds the lease that a work folder belongs to, unless they are known to be dead. */
export function holderOf(work: string): Holder | undefined {
  const holder = readScratch<Holder>(join(work, "holder.json"));
  return holder && (holder.machine !== thisMachine() || isRunning(holder.pid)) ? holder : undefined;
}

/** As `holderOf`, and they must also have been heard from lately. */
export function liveHolder(work: string): Holder | undefined {
  const heardAt = fs.statSync(join(work, "holder.json"), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - heardAt < SILENCE_MS ? holderOf(work) : undefined;
}

const latestNumber = (dir: string): number =>
  Math.max(
    0,
    ...listFolder(dir)
      .filter((name) => /^\d+$/.test(name))
      .map(Number),
  );

function claim(dir: string, number: number, purpose: string): boolean {
  const draft = join(dir, `claim-${randomId()}`);
  const holder: Holder = { purpose, machine: thisMachine(), pid: process.pid };
  try {
    fs.mkdirSync(join(draft, "work"), { recursive: true });
    fs.writeFileSync(join(draft, "work", "holder.json"), JSON.stringify(holder));
    // A rename replaces an empty folder, so a released number must not be empty.
    fs.writeFileSync(join(draft, "taken"), "");
    fs.renameSync(draft, join(dir, String(number)));
  } catch (error) {
    remove(draft);
    if (hasCode(error, "ENOTEMPTY", "EEXIST", "ENOENT")) return false;
    throw error;
  }
  // The number was free only because later holders have been and cleared it.
  if (latestNumber(dir) === number) return true;
  remove(join(dir, String(number)));
  return false;
}

function hold(dir: string, number: number): Lease {
  const work = join(dir, String(number), "work");
  const discard = (path: string): void => {
    const target = join(work, `discarded-${randomId()}`);
    try {
      fs.renameSync(path, target);
    } catch (error) {
      if (!hasCode(error, "ENOENT")) throw error;
    }
    remove(target);
  };
  const isEarlier = (name: string): boolean => !/^\d+$/.test(name) || Number(name) < number;
  for (const name of listFolder(dir).filter(isEarlier)) discard(join(dir, name));

  const beat = (): void => fs.utimes(join(work, "holder.json"), new Date(), new Date(), () => {});
  const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
  return {
    work,
    isHeld: () => fs.existsSync(join(work, "holder.json")),
    discard,
    release() {
      clearInterval(heartbeat);
      try {
        // Deleting needs no free space, which a rename may.
        fs.rmSync(join(work, "holder.json"), { force: true });
        remove(work);
      } catch {
        // What was done under the lease stands. It lapses with its heartbeat, and the next holder clears up.
      }
    },
  };
}

let machine: string | undefined;

/** Process ids mean something only within one boot of one host, and one container on it. */
function thisMachine(): string {
  const onLinux = (): string =>
    `${fs.readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim()} ${fs.readlinkSync("/proc/self/ns/pid")}`;
  return (machine ??= `${hostname()} ${fs.existsSync("/proc/self/ns/pid") ? onLinux() : ""}`);
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A killed process still answers until its parent has reaped it.
    return !fs.existsSync(`/proc/${pid}`) || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch (error) {
    return hasCode(error, "EPERM");
  }
}
