// The process in which tasks run. Polars blocks the event loop and can abort, so it is kept away from the queue's locks.
import { StringDecoder } from "node:string_decoder";
import { packagesLoaded } from "../project/load.ts";
import type { PipelineRef } from "../project/locate.ts";
import { areUnchanged } from "../project/packages.ts";
import { releaseFrames } from "../support/memory.ts";
import { outcomeOf } from "./faults.ts";
import type { Report, Ticket } from "./job.ts";
import { perform, preload } from "./perform.ts";

// Deep enough to reach the task's own line from inside a library.
Error.stackTraceLimit = 50;

// A service manager signals every process at once, but it is for the worker to say when its tasks stop.
for (const name of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(name, () => {});

const report = (message: Report): unknown => process.send?.(message);

const PRINT_LIMIT = 2 ** 20;
let printed = 0;

// Through the same channel as the outcome, so that all of it arrives first.
for (const stream of [process.stdout, process.stderr]) {
  const decoder = new StringDecoder();
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const text = decoder.write(chunk);
    const room = PRINT_LIMIT - printed;
    printed += text.length;
    if (text.length <= room) report({ printed: text });
    else if (room >= 0) report({ printed: `${text.slice(0, room)}\nThe rest of what this job printed is left out.\n` });
    const done = rest.at(-1);
    if (typeof done === "function") process.nextTick(done);
    return true;
  };
}

// A promise that the task forgot to await, or a timer that it left. Anything may still be running, so it is not reused.
process.on("uncaughtException", (error) => report({ outcome: outcomeOf(error), isReusable: false }));

const expected = process.argv[2] ? (JSON.parse(process.argv[2]) as PipelineRef) : undefined;
// A pipeline that does not load is reported by the run.
let previous: Promise<unknown> = expected ? preload(expected).catch(() => {}) : Promise.resolve();

process.on("message", (ticket: Ticket) => {
  previous = previous.then(async () => {
    printed = 0;
    if (!areUnchanged(packagesLoaded)) return report({ isStale: true });
    report({ outcome: await perform(ticket), isReusable: true });
    return releaseFrames();
  });
});
