import type { Ticket } from "../runner/job.ts";
import type { Connection } from "./connection.ts";
import { describeRefusal } from "./refusal.ts";

const NOTICEABLE_MS = 2000;

/** A job that a run is waiting on. */
export interface Waited {
  ticket: Pick<Ticket, "timeoutSeconds">;
  running?: { since: number; worker: string };
  wasDeclined?: boolean;
  /** Why it could not be added to the queue. */
  refusal?: unknown;
}

/** Says what a run is waiting for, and decides when it has waited long enough. */
export interface Patience {
  sawJobEnd(): void;
  sawQueue(jobs: Waited[], workers: string[], activeJobs: number): void;
  /** The jobs to wait for no longer, each with the reason. It must be asked every second or so. */
  givenUp(jobs: Map<string, Waited>): [string, string][];
}

export function startPatience(
  connection: Pick<Connection, "outage" | "description">,
  { patienceMs, say }: { patienceMs: number; say(message: string): void },
): Patience {
  /** When there was last reason to expect the jobs to be done, and when one of this run's was last seen to. */
  let hopefulAt = Date.now();
  let servedAt = Date.now();
  let askedAt = Date.now();
  const isPast = (since: number, { ticket }: Waited): boolean =>
    Date.now() - since > ticket.timeoutSeconds * 1000 + patienceMs;

  function whyStuck({ running, refusal }: Waited): string {
    const aboutRedis = connection.outage() ?? (refusal ? describeRefusal(connection.description, refusal) : undefined);
    if (aboutRedis) return `${aboutRedis} Then retry the run.`;
    return running
      ? `Its worker, ${running.worker}, stopped answering. Restart the worker, then retry the run.`
      : "No worker took this job. Start one with the same code and folders as this run, then retry the run.";
  }

  function whyGiveUp(job: Waited): string | undefined {
    if (Date.now() - hopefulAt >= patienceMs || (job.running && isPast(job.running.since, job))) return whyStuck(job);
    if (!isPast(servedAt, job)) return undefined;
    return "The workers were busy with other runs' jobs for longer than --timeout. Add a worker, then retry the run.";
  }

  return {
    sawJobEnd: () => void (hopefulAt = servedAt = Date.now()),
    sawQueue(jobs, workers, activeJobs) {
      const now = Date.now();
      // A worker also starts a job that it will then decline.
      const isComputing = jobs.some(
        ({ running }) => running && now - running.since > NOTICEABLE_MS && workers.includes(running.worker),
      );
      const isInLine = workers.length > 0 && activeJobs > 0 && !jobs.some((job) => job.wasDeclined || job.refusal);
      if (jobs.length === 0 || isComputing) servedAt = now;
      if (jobs.length === 0 || isComputing || isInLine) hopefulAt = now;
      if (isInLine && now - servedAt > NOTICEABLE_MS && !jobs.some(({ running }) => running))
        say("Waiting for the workers, which are busy with other runs' jobs.");
    },
    givenUp(jobs) {
      const now = Date.now();
      // Time that this process spent suspended says nothing about Redis or the workers.
      if (jobs.size === 0 || now - askedAt > NOTICEABLE_MS) hopefulAt = servedAt = now;
      askedAt = now;
      if (now - hopefulAt > NOTICEABLE_MS && !connection.outage() && ![...jobs.values()].some((job) => job.refusal))
        say("Waiting for a worker to take this run's jobs. Start one with: rollcall worker");
      return [...jobs].flatMap(([id, job]): [string, string][] => {
        const reason = whyGiveUp(job);
        return reason ? [[id, reason]] : [];
      });
    },
  };
}
