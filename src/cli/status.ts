import { describeDelivery } from "../deliver/state.ts";
import type { QueueStatus } from "../queue/inspect.ts";
import { type Overview, overview } from "../queue/overview.ts";
import { type RunRecord, findRun, jobLabel, runDuration } from "../runner/record.ts";
import { noticeOf } from "../runner/webhook.ts";
import { UsageError } from "../support/errors.ts";
import { formatDuration, formatTime, printable } from "../support/text.ts";
import type { Printed, Queued } from "./options.ts";
import { formatTable, print, printJson } from "./output.ts";
import { check, printTroubles } from "./status-check.ts";

export async function status(id: string | undefined, options: Queued & Printed & { check?: boolean }): Promise<void> {
  if (options.check && id) throw new UsageError("--check looks at the whole warehouse. Give it without a run.");
  if (options.check) return check(options);
  if (id) return (options.json ? printJson : printRun)(findRun(options.warehouse, id));
  const { queueStatus } = await import("../queue/inspect.ts");
  const all = { queue: await queueStatus(options), ...overview(options.warehouse) };
  if (options.json) return printJson(all);
  printQueue(all.queue);
  printOverview(all);
  const runs = all.pipelines.flatMap(({ lastRun }) => lastRun ?? []).sort((a, b) => (a.id < b.id ? 1 : -1));
  for (const run of runs.filter(({ state }, index) => index === 0 || state === "running")) {
    print();
    printRun(run);
  }
  if (all.troubles.length > 0) print();
  printTroubles(all.troubles);
}

function stateOf(run: RunRecord): string {
  const event = noticeOf(run)?.event;
  return event === "held" ? "held" : event === "undelivered" ? "published, not delivered" : run.state;
}

function printQueue(queue: QueueStatus): void {
  if (!queue.isUp) return print(printable(`Queue: not available. ${queue.reason}`));
  print(
    `Queue: ${Object.entries(queue.counts)
      .map(([state, count]) => `${count} ${state}`)
      .join(", ")}, on ${queue.redis}`,
  );
  print(`Workers: ${queue.workers.join(", ") || "none"}`);
  print(`Serving schedules: ${queue.servers.join(", ") || "nothing"}`);
}

function printOverview({ pipelines, schedules }: Overview): void {
  const runRows = pipelines.map(({ name, lastRun, lastSuccess }) => [
    name,
    lastRun ? stateOf(lastRun) : "",
    lastSuccess ? formatTime(lastSuccess.finishedAt) : "never",
  ]);
  print(`\n${runRows.length > 0 ? formatTable(["Pipeline", "Last run", "Last success"], runRows) : "No runs yet."}`);
  const deliveries = pipelines.flatMap(({ name, deliveries }) =>
    deliveries.map((delivery) => `${name}: ${describeDelivery(delivery)}`),
  );
  if (deliveries.length > 0) print(printable(`\n${deliveries.join("\n")}`));
  const nextRows = schedules.map(({ id, cron, inWords, timeZone, next, isOverdue }) => [
    id,
    cron,
    inWords,
    formatTime(next[0], timeZone) + (isOverdue ? ", and one is due now" : ""),
  ]);
  print(`\n${nextRows.length > 0 ? formatTable(["Schedule", "Cron", "When", "Next"], nextRows) : "No schedules."}`);
}

function printRun(run: RunRecord): void {
  print(
    `Run ${run.id} of ${run.pipeline}: ${stateOf(run)}, started ${formatTime(run.startedAt)}. ${runDuration(run)}`.trimEnd(),
  );
  const rows = run.tasks.flatMap(({ name, jobs }) =>
    jobs.length === 0
      ? [[name, run.state === "running" ? "pending" : "not reached", "", "", ""]]
      : jobs.map((job) => [
          jobLabel(name, job.partition),
          job.state,
          String(job.attempts),
          job.milliseconds === undefined ? "" : formatDuration(job.milliseconds),
          job.worker ?? "",
        ]),
  );
  print(formatTable(["Task", "State", "Attempts", "Time", "Worker"], rows, [2, 3]));
  for (const warning of run.warnings) print(printable(`Warning: ${warning}`));
  for (const error of run.errors) print(printable(`Error: ${error}`));
}
