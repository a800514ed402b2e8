import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { PipelineRef } from "../project/locate.ts";
import { buildDir } from "../project/paths.ts";
import { holderOf } from "../support/lease.ts";
import { killGroup, spawnTethered } from "../support/tether.ts";
import type { Outcome, Report, Ticket } from "./job.ts";
import { GLIBC_TUNABLES, V8_FLAGS } from "./tuning.ts";

const IDLE_MS = 60_000;
const WATCH_MS = 200;
const OUTPUT_KEPT = 8000;

/** Each process can use every core, so more than a few add memory and no speed. */
export const defaultConcurrency = (): number => Math.min(4, availableParallelism());

/** A pool of task processes. It grows to however many attempts are made at once. */
export interface Sandboxes {
  attempt(ticket: Ticket, onPrinted: (text: string) => void): Promise<Outcome>;
  /** Starts processes until there are this many, to load while the run is still planning. */
  warm(count: number): void;
  /** Kills every process. An attempt under way ends as declined. */
  close(): Promise<void>;
}

/** Each process loads the `expected` pipeline as it starts. */
export function openSandboxes(expected?: PipelineRef): Sandboxes {
  const all = new Set<ChildProcess>();
  const idle = new Map<ChildProcess, NodeJS.Timeout>();
  let isClosed = false;

  const take = (child: ChildProcess): ChildProcess => (clearTimeout(idle.get(child)), idle.delete(child), child);
  const rest = (child: ChildProcess): unknown =>
    idle.set(child, setTimeout(() => killGroup(take(child)), IDLE_MS).unref());
  const start = (): ChildProcess => {
    const child = spawnSandbox(expected);
    all.add(child);
    child.once("exit", () => all.delete(take(child)));
    return child;
  };

  async function attempt(ticket: Ticket, onPrinted: (text: string) => void): Promise<Outcome> {
    const stopping = { kind: "declined", message: "it is stopping" } as const;
    if (isClosed) return stopping;
    // The oldest is the likeliest to have finished loading, and to have compiled the code.
    const child = take([...all].find((one) => idle.has(one)) ?? start());
    const ending = await supervise(child, ticket, onPrinted);
    if ("outcome" in ending && ending.isReusable && child.connected) rest(child);
    else killGroup(child);
    if ("isStale" in ending) return attempt(ticket, onPrinted);
    return isClosed && ending.outcome.kind === "fault" ? stopping : ending.outcome;
  }

  return {
    attempt,
    warm(count) {
      while (!isClosed && all.size < count) rest(start());
    },
    async close() {
      isClosed = true;
      await Promise.all([...all].map((child) => (killGroup(child), once(child, "exit"))));
    },
  };
}

function spawnSandbox(ref?: PipelineRef): ChildProcess {
  const command = [process.execPath, ...V8_FLAGS, join(buildDir, "sandbox.js"), ...(ref ? [JSON.stringify(ref)] : [])];
  // UTC keeps the machine's time zone out of every result.
  const env = { GLIBC_TUNABLES, ...process.env, TZ: "UTC" };
  const child = spawnTethered(command, ["ignore", "pipe", "pipe", "pipe", "ipc"], env);
  // A send to a process that has just died fails, and its exit is what gets reported.
  child.on("error", () => {});
  return child;
}

type Ending = Exclude<Report, { printed: string }>;

function supervise(child: ChildProcess, ticket: Ticket, onPrinted: (text: string) => void): Promise<Ending> {
  return new Promise((resolve) => {
    // Only native code writes here, such as Polars when it panics.
    let output = "";
    const deadline = Date.now() + ticket.timeoutSeconds * 1000;
    const onOutput = (text: Buffer): unknown => (output = (output + text.toString()).slice(-OUTPUT_KEPT));
    const onMessage = (report: Report): void => ("printed" in report ? onPrinted(report.printed) : end(report));
    const finish = (outcome: Outcome): void => end({ outcome, isReusable: false });
    const onExit = (code: number | null, signal: string | null): void => {
      const panic = /panicked at.*\n(.*)/.exec(output)?.[1];
      const cause = panic ? `: ${panic}` : signal === "SIGKILL" ? ", perhaps for want of memory" : "";
      finish({ kind: "fault", message: `The task's process died (${signal ?? `exit code ${code}`})${cause}.` });
    };
    const watch = setInterval(() => {
      if (!holderOf(ticket.work)) finish({ kind: "abandoned", message: "its run has ended" });
      if (Date.now() < deadline) return;
      finish({
        kind: "fault",
        message: `Timed out after ${ticket.timeoutSeconds} s. If it needs longer, raise --timeout.`,
      });
    }, WATCH_MS);

    function end(ending: Ending): void {
      clearInterval(watch);
      child.off("message", onMessage).off("exit", onExit);
      for (const stream of [child.stdout, child.stderr]) stream?.off("data", onOutput);
      if (output) onPrinted(output);
      resolve(ending);
    }

    for (const stream of [child.stdout, child.stderr]) stream?.on("data", onOutput);
    child.on("message", onMessage).on("exit", onExit).send(ticket);
  });
}
