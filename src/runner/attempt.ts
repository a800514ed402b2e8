import { existsSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { holderOf } from "../support/lease.ts";
import type { Outcome, Ticket } from "./job.ts";
import { appendLog } from "./log.ts";
import type { Sandboxes } from "./sandbox.ts";

export const workerName = `${hostname()}/${process.pid}`;

/** One attempt at a job, as any executor makes it. */
export async function attemptJob(sandboxes: Sandboxes, ticket: Ticket, attempt: number): Promise<Outcome> {
  const leases = dirname(dirname(ticket.work));
  if (!existsSync(leases)) return { kind: "declined", message: `it cannot see ${dirname(leases)}` };
  if (!holderOf(ticket.work)) return { kind: "abandoned", message: "its run has ended" };
  const runDir = join(dirname(leases), "runs", ticket.run);
  let unfinished = "";
  const logLines = (text: string): void => {
    const lines = (unfinished + text).split("\n");
    unfinished = lines.pop()!;
    for (const line of lines)
      appendLog(runDir, ticket.run, "info", line, { task: ticket.label, attempt, isPrinted: true });
  };
  try {
    return await sandboxes.attempt(ticket, logLines);
  } finally {
    if (unfinished) logLines("\n");
  }
}
