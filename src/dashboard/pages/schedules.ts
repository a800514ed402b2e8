import { type ScheduleStatus, overview } from "../../queue/overview.ts";
import { triggerOf } from "../../queue/troubles.ts";
import { type RunRecord, latestRuns } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { formatTime } from "../../support/text.ts";
import { homeOf } from "../../warehouse/layout.ts";
import {
  ago,
  alerts,
  badge,
  button,
  code,
  facts,
  path,
  pipelineLink,
  quiet,
  runLink,
  section,
} from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";
import { paramList } from "../parts/params.ts";
import { history, runState } from "../parts/runs.ts";
import { nextTime, noSchedules } from "../parts/schedules.ts";
import { troubleAlerts } from "../parts/troubles.ts";

const [SEARCHED, HISTORY] = [40, 10];

export function schedulesPage(warehouse: string): Page {
  const { schedules, troubles } = overview(warehouse);
  const runsOf = ({ pipeline, id }: ScheduleStatus): RunRecord[] =>
    latestRuns([homeOf(warehouse, pipeline)], SEARCHED).filter(({ trigger }) => trigger === triggerOf(id));
  return {
    title: "Schedules",
    under: "Schedules",
    summary: html`Add, change and remove them with ${code("rollcall schedule")}`,
    body: [
      alerts(
        troubleAlerts(
          warehouse,
          troubles.filter((trouble) => trouble.schedule || !trouble.run),
        ),
      ),
      schedules.length === 0 && section("None yet", noSchedules()),
      ...schedules.map((schedule) => scheduleCard(schedule, runsOf(schedule).slice(0, HISTORY))),
    ],
  };
}

function scheduleCard(schedule: ScheduleStatus, runs: RunRecord[]): Html {
  const { id, pipeline, inWords, cron, timeZone, next, isOverdue, dataDir, params, hasWebhook } = schedule;
  const runNow = `${path("pipelines", pipeline, "run")}?${new URLSearchParams({ schedule: id })}`;
  return html`<section id="schedule-${id}">
    <div class="bar">
      <h2>${id}</h2>
      ${button(runNow, "Run now…")}
    </div>
    <p class="lead">${inWords} ${quiet(html`${timeZone} ${code(cron)}`)}</p>
    ${facts({
      Next: nextTime(schedule),
      Then: next.slice(isOverdue ? 0 : 1).map((time) => html`<div>${formatTime(time, timeZone)}</div>`),
      "Last run": runs[0]
        ? html`${badge(runState(runs[0]))} ${runLink(runs[0].id, ago(runs[0].startedAt))}${history(runs)}`
        : "none yet",
      Pipeline: pipelineLink(pipeline),
      Reading: code(dataDir),
      Parameters: Object.keys(params).length > 0 && paramList(params),
      Webhook: hasWebhook && "its own",
    })}
  </section>`;
}
