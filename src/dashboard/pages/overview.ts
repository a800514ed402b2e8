import { knownPipelines } from "../../project/locate.ts";
import type { QueueStatus } from "../../queue/inspect.ts";
import { type Overview, overview } from "../../queue/overview.ts";
import { latestRuns } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { plural } from "../../support/text.ts";
import { allHomes, homeOf } from "../../warehouse/layout.ts";
import {
  ago,
  alert,
  alerts,
  badge,
  button,
  code,
  facts,
  link,
  paragraphs,
  path,
  pipelineLink,
  quiet,
  runLink,
  said,
  section,
} from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";
import { history, runState, runsTable } from "../parts/runs.ts";
import { schedulesTable } from "../parts/schedules.ts";
import { troubleAlerts } from "../parts/troubles.ts";

const [HISTORY, RECENT] = [10, 10];

export function overviewPage(warehouse: string, queue: QueueStatus): Page {
  const { pipelines, schedules, troubles } = overview(warehouse);
  const runs = latestRuns(allHomes(warehouse), RECENT);
  const unused = [...knownPipelines().keys()].filter((name) => !pipelines.some((pipeline) => pipeline.name === name));
  const queueLine =
    queue.isUp &&
    `${plural(queue.workers.length, "worker")} on ${queue.redis}: ${queue.counts.active} active, ${queue.counts.waiting} waiting.`;
  return {
    title: "Overview",
    under: "Overview",
    summary: queueLine ? said(queueLine) : undefined,
    refresh: runs.some(({ state }) => state === "running") ? "often" : undefined,
    body: [
      alerts([
        !queue.isUp && alert("bad", "The queue is down.", paragraphs([queue.reason])),
        troubleAlerts(warehouse, troubles),
      ]),
      html`<div class="cards" id="pipelines">
        ${pipelines.map((pipeline) => card(warehouse, pipeline, schedules))}
      </div>`,
      unused.length > 0 &&
        html`<p class="unused" id="unused">${quiet("Not run here yet:")} ${unused.map(pipelineLink)}</p>`,
      section("Schedules", schedulesTable(schedules)),
      section(
        "Recent runs",
        runsTable(runs, html`None yet. Choose a pipeline above, or use ${code("rollcall run attendance-weekly")}`),
        runs.length > 0 && link("/runs", "All runs"),
      ),
    ],
  };
}

function card(warehouse: string, pipeline: Overview["pipelines"][number], schedules: Overview["schedules"]): Html {
  const { name, version, lastRun, lastSuccess } = pipeline;
  const own = schedules.filter((schedule) => schedule.pipeline === name);
  const next = own.map(({ next }) => next[0]).sort()[0];
  return html`<article class="card" id="pipeline-${name}">
    <div class="bar">
      <h2>${pipelineLink(name)}</h2>
      ${lastRun && badge(runState(lastRun))}
    </div>
    ${facts({
      "Last success": lastSuccess ? runLink(lastSuccess.id, ago(lastSuccess.finishedAt)) : "never",
      "Next run": own.some(({ isOverdue }) => isOverdue) ? "due now" : next ? ago(next) : "not scheduled",
    })}
    ${history(latestRuns([homeOf(warehouse, name)], HISTORY))}
    <div class="actions">
      ${button(path("pipelines", name, "run"), "Run now…")}${version && link(path("reports", name), "Open the report")}
    </div>
  </article>`;
}
