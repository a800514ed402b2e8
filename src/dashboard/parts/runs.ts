import { type RunRecord, type TaskRecord, runDuration, taskState } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { formatTime } from "../../support/text.ts";
import { ago, badge, empty, path, pipelineLink, runLink, said, stateClass, table } from "./basics.ts";

export const RUN_STATES = ["running", "succeeded", "failed", "held", "delivery failed", "cancelled", "interrupted"];

/** A record calls three different endings "failed". */
export const runState = ({ state, isHeld, version }: RunRecord): string =>
  state !== "failed" ? state : isHeld ? "held" : version ? "delivery failed" : "failed";

/** Each task's state in words. One that can no longer start was not run, even while others go on. */
export function taskStates(run: RunRecord): Map<string, string> {
  const states = new Map<string, string>();
  const stateOf = (task: TaskRecord): string => {
    const state = taskState(task);
    const holds = task.jobs.flatMap(({ checks }) => checks).filter(({ severity }) => severity === "hold");
    if (run.isHeld && holds.some(({ problems }) => problems.length > 0)) return "held";
    if (state !== "pending") return state;
    const isCutOff = task.after.some((name) => ["failed", "not run"].includes(states.get(name) ?? ""));
    return isCutOff || run.state !== "running" ? "not run" : state;
  };
  for (const task of run.tasks) states.set(task.name, stateOf(task));
  return states;
}

export function runsTable(runs: RunRecord[], whenEmpty: Html | string): Html {
  if (runs.length === 0) return empty(whenEmpty);
  const rows = runs.map((run) => [
    badge(runState(run)),
    pipelineLink(run.pipeline),
    runLink(run.id, html`<span class="id">${run.id}</span>`),
    ago(run.startedAt),
    runDuration(run),
    said(run.trigger),
  ]);
  return table("Runs", ["State", "Pipeline", "Run", "Started", ["Took", "number"], "Started by"], rows, "stacks runs");
}

/** Recent runs as a row of marks, the latest last. */
export function history(runs: RunRecord[]): Html {
  const marks = runs.toReversed().map((run) => {
    const label = `${runState(run)}, ${formatTime(run.startedAt)}`;
    return html`<a
      class="state ${stateClass(runState(run))}"
      href="${path("runs", run.id)}"
      title="${label}"
      aria-label="${label}"
    ></a>`;
  });
  return html`<div class="history">${marks}</div>`;
}
