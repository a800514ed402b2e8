import { readLog } from "../../runner/log.ts";
import { type RunRecord, findRun, runDir, runDuration, taskState } from "../../runner/record.ts";
import { whyNotRetry } from "../../runner/retry.ts";
import { type Html, html } from "../../support/html.ts";
import { formatCount, plural } from "../../support/text.ts";
import { homeOf } from "../../warehouse/layout.ts";
import { keptVersions } from "../../warehouse/versions.ts";
import {
  type Content,
  alert,
  alerts,
  badge,
  button,
  code,
  facts,
  paragraphs,
  path,
  pipelineLink,
  post,
  quiet,
  runLink,
  said,
  section,
  table,
  tableLink,
  tiles,
  when,
} from "../parts/basics.ts";
import { checksSection } from "../parts/checks.ts";
import { deliveriesSection } from "../parts/deliveries.ts";
import type { Page } from "../parts/frame.ts";
import { type Node, graph, tableOf } from "../parts/graph.ts";
import { type LogFilter, logSection } from "../parts/log.ts";
import { isSecret, paramList } from "../parts/params.ts";
import { runState, taskStates } from "../parts/runs.ts";
import { timeline } from "../parts/timeline.ts";

export function runPage(warehouse: string, id: string, filter: LogFilter): Page {
  const run = findRun(warehouse, id);
  const isRunning = run.state === "running";
  const tableRows = run.tables.map(({ name, rows }) => [tableLink(name), formatCount(rows)]);
  const retryLabel = run.isHeld ? "Retry and publish" : "Retry";
  return {
    title: run.pipeline,
    under: "Runs",
    badge: badge(runState(run)),
    summary: html`Run <span class="id">${run.id}</span> of ${pipelineLink(run.pipeline)}`,
    refresh: isRunning ? "often" : undefined,
    actions: [
      isRunning && post(path("runs", run.id, "cancel"), "Cancel this run", "danger"),
      !isRunning && button(path("pipelines", run.pipeline, "run"), "New run…"),
      !whyNotRetry(warehouse, run) && post(path("runs", run.id, "retry"), retryLabel, "primary"),
    ],
    body: [
      alerts(findings(run)),
      section("Details", [details(warehouse, run), Object.keys(run.counts).length > 0 && tiles(run.counts)]),
      section("Tasks", graph("The run's tasks", nodesOf(run)), quiet("Choose a task to see its log")),
      section("Timeline", timeline(run)),
      checksSection(run),
      deliveriesSection(run.deliveries),
      tableRows.length > 0 && section("Tables", table("Tables", ["Table", ["Rows", "number"]], tableRows)),
      logSection(run.id, readLog(runDir(warehouse, run)), filter),
    ],
  };
}

function findings(run: RunRecord): Content[] {
  const { errors, notes, holds = [], isHeld, version } = run;
  const warnings = run.warnings.filter((warning) => !holds.includes(warning));
  const failure = isHeld
    ? "Held for a person to look at. Nothing was published."
    : version
      ? "Published, but a delivery failed."
      : "The run failed, and the tables are as they were.";
  return [
    errors.length > 0 && alert(isHeld ? "held" : "bad", failure, paragraphs(errors, "problem")),
    run.state === "interrupted" && alert("bad", "The run's process was killed before it finished."),
    !isHeld && holds.length > 0 && alert("held", "An unattended run would have been held for this.", paragraphs(holds)),
    warnings.length > 0 && alert("warning", plural(warnings.length, "warning"), paragraphs(warnings)),
    notes.length > 0 && alert("note", plural(notes.length, "note"), paragraphs(notes)),
  ];
}

function details(warehouse: string, run: RunRecord): Html {
  const retried = /^retry of ([\w-]+)$/.exec(run.trigger)?.[1];
  const params = paramList(run.params);
  // Only a version records the values that were not given.
  const used = keptVersions(homeOf(warehouse, run.pipeline)).find((version) => version.run === run.version)?.params;
  const defaults = Object.entries(used ?? {})
    .filter(([name]) => !Object.hasOwn(run.params, name) && name !== "today" && !isSecret(name))
    .map(([name, value]) => `${name} = ${typeof value === "string" ? value : JSON.stringify(value)}`)
    .join(", ");
  return facts({
    Started: when(run.startedAt),
    Took: runDuration(run),
    "Started by": [retried ? html`retry of ${runLink(retried)}` : said(run.trigger), run.unattended && ", unattended"],
    Reading: run.isSample ? "the synthetic sample" : code(run.dataDir),
    Mapping: run.mapFile && code(run.mapFile),
    Parameters: [params, quiet(defaults ? said(`By default: ${defaults}`) : params.length === 0 && "the defaults")],
    "Taking today as": run.today,
    Published: run.version && (run.version === run.id ? "a new version" : "nothing, as nothing had changed"),
  });
}

function nodesOf(run: RunRecord): Node[] {
  const states = taskStates(run);
  return run.tasks.map((task) => {
    const { name, after, jobs } = task;
    const state = states.get(name)!;
    const alike = jobs.filter((job) => job.state === taskState(task)).length;
    const detail = `${tableOf(name) ? "table, " : ""}${state}${jobs.length > 1 ? ` ${alike}/${jobs.length}` : ""}`;
    const href = `?${new URLSearchParams({ log: "all", task: name })}#log`;
    return { id: name, after, label: tableOf(name) ?? name, detail, state, href };
  });
}
