import { latestRuns } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { allHomes } from "../../warehouse/layout.ts";
import { link, section } from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";
import { RUN_STATES, runState, runsTable } from "../parts/runs.ts";

const PAGE = 50;

export function runsPage(warehouse: string, filter: { pipeline?: string; state?: string; before?: string }): Page {
  const { pipeline = "", state = "", before } = filter;
  const homes = allHomes(warehouse);
  const chosen = homes.filter((home) => !pipeline || home.pipeline === pipeline);
  const found = latestRuns(chosen, state || before ? Infinity : PAGE + 1).filter(
    (run) => (!state || runState(run) === state) && (!before || run.id < before),
  );
  const runs = found.slice(0, PAGE);
  const older = found.length > PAGE && `?${new URLSearchParams({ pipeline, state, before: runs[PAGE - 1].id })}`;
  const form = html`<form class="filters">
    ${select(
      "Pipeline",
      "pipeline",
      homes.map((home) => home.pipeline),
      pipeline,
    )}
    ${select("State", "state", RUN_STATES, state)}
    <button class="button">Filter</button>
  </form>`;
  return {
    title: "Runs",
    under: "Runs",
    summary: "Newest first.",
    actions: [form],
    body: [section("History", runsTable(runs, "There are no such runs."), older && link(older, "Older runs"))],
  };
}

function select(label: string, name: string, options: string[], chosen: string): Html {
  const choices = options.map((option) => html`<option ${option === chosen && "selected"}>${option}</option>`);
  return html`<label
    >${label}<select name="${name}">
      <option value="">All</option>
      ${choices}
    </select></label
  >`;
}
