import { type JobRecord, type RunRecord, jobLabel } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { formatDuration, plural } from "../../support/text.ts";
import { badge, empty, quiet, table } from "./basics.ts";
import { taskStates } from "./runs.ts";

interface Span {
  job: JobRecord;
  start: number;
  end: number;
}

/** When each task's jobs ran, against the length of the run, and then every job in a table. */
export function timeline(run: RunRecord): Html {
  const origin = Date.parse(run.startedAt);
  const now = run.finishedAt ? Date.parse(run.finishedAt) : run.state === "running" ? Date.now() : origin;
  const spanOf = (job: JobRecord): Span[] => {
    if (!job.startedAt) return [];
    const start = Math.max(0, Date.parse(job.startedAt) - origin);
    return [
      { job, start, end: job.state === "running" ? Math.max(start, now - origin) : start + (job.milliseconds ?? 0) },
    ];
  };
  const tasks = run.tasks.map(({ name, jobs }) => ({ name, spans: jobs.flatMap(spanOf) }));
  const length = tasks.flatMap(({ spans }) => spans).reduce((most, { end }) => Math.max(most, end), now - origin) || 1;
  const percent = (milliseconds: number): string => `${((100 * milliseconds) / length).toFixed(2)}%`;
  const states = taskStates(run);

  const unchanged = tasks.filter(({ name }) => states.get(name) === "skipped");
  const rows = tasks
    .filter((task) => !unchanged.includes(task))
    .sort((a, b) => (a.spans[0]?.start ?? length) - (b.spans[0]?.start ?? length))
    .map(({ name, spans }) => {
      const bar = ({ job, start, end }: Span): Html =>
        html`<i
          class="state ${job.state}"
          style="left: ${percent(start)}; width: ${percent(end - start)}"
          title="${jobLabel(name, job.partition)}: ${formatDuration(end - start)}"
        ></i>`;
      const lanes = intoLanes(spans).map((lane) => html`<div class="lane">${lane.map(bar)}</div>`);
      const busy = formatDuration(spans.reduce((sum, { start, end }) => sum + end - start, 0));
      return html`<li>
        <span>${name}</span>
        <div>${lanes}</div>
        ${quiet(spans.length > 0 ? busy : states.get(name))}
      </li>`;
    });
  const ticks = [0, 0.5, 1].map((part) => html`<span>${part === 0 ? "0" : formatDuration(part * length)}</span>`);
  const chart = tasks.some(({ spans }) => spans.length > 0)
    ? html`<ol class="timeline">
          <li aria-hidden="true">
            <span></span>
            <div class="ticks">${ticks}</div>
          </li>
          ${rows}
        </ol>
        ${unchanged.length > 0 && empty(`Skipped as unchanged: ${unchanged.map(({ name }) => name).join(", ")}`)}`
    : empty(whyNoTimes(run));
  return html`<div>${chart}</div>
    ${jobsTable(run)}`;
}

function whyNoTimes({ state, tasks }: RunRecord): string {
  const jobs = tasks.flatMap(({ jobs }) => jobs);
  if (jobs.some(({ attempts }) => attempts > 0)) return "This run's record does not say when its jobs started.";
  if (state === "running") return "No job has started yet.";
  return jobs.some((job) => job.state === "skipped") ? "Nothing had changed, so no job ran." : "No job ran.";
}

/** Jobs that ran at the same time go in different lanes. */
function intoLanes(spans: Span[]): Span[][] {
  const lanes: Span[][] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const free = lanes.find((lane) => lane.at(-1)!.end <= span.start);
    if (free) free.push(span);
    else lanes.push([span]);
  }
  return lanes;
}

function jobsTable({ tasks }: RunRecord): Html {
  const rows = tasks.flatMap(({ name, jobs }) =>
    jobs.map((job) => [
      badge(job.state),
      jobLabel(name, job.partition),
      job.milliseconds !== undefined && formatDuration(job.milliseconds),
      job.attempts,
      job.worker,
    ]),
  );
  if (rows.length === 0) return html``;
  return html`<details>
    <summary>${plural(rows.length, "job")}, with attempts and workers</summary>
    ${table("Jobs", ["State", "Job", ["Time", "number"], ["Attempts", "number"], "Worker"], rows, "tall")}
  </details>`;
}
