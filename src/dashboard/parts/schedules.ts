import type { ScheduleStatus } from "../../queue/overview.ts";
import { type Html, html } from "../../support/html.ts";
import { formatTime } from "../../support/text.ts";
import { badge, code, empty, fromNow, pipelineLink, quiet, table } from "./basics.ts";

export const nextTime = ({ isOverdue, owedSince, next, timeZone }: ScheduleStatus): Html =>
  isOverdue
    ? html`${badge("due")} ${owedSince && quiet(`since ${formatTime(owedSince, timeZone)}`)}`
    : html`<time datetime="${next[0]}">${formatTime(next[0], timeZone)}</time> ${quiet(fromNow(next[0]))}`;

export const noSchedules = (pipeline = "attendance-weekly"): Html =>
  empty(html`Nothing is scheduled. Add a schedule with ${code(`rollcall schedule add ${pipeline}`)}`);

export function schedulesTable(schedules: ScheduleStatus[], pipeline?: string): Html {
  if (schedules.length === 0) return noSchedules(pipeline);
  const rows = schedules.map((schedule) => [
    html`${pipelineLink(schedule.pipeline)} ${schedule.id !== schedule.pipeline && quiet(schedule.id)}`,
    html`${schedule.inWords} ${quiet(schedule.timeZone)}`,
    nextTime(schedule),
  ]);
  return table("Schedules", ["Schedule", ["When", "prose"], "Next"], rows, "stacks");
}
