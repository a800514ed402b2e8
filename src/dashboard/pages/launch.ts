import type { Description } from "../../dag/describe.ts";
import type { ParamDescription } from "../../dag/params.ts";
import { readSchedules } from "../../queue/schedules.ts";
import { runSettings } from "../../queue/settings.ts";
import { InputError } from "../../support/errors.ts";
import { type Html, html } from "../../support/html.ts";
import { alert, alerts, code, empty, facts, link, paragraphs, path, pipelineLink, section } from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";
import { isOffered, looksLikePath, paramList } from "../parts/params.ts";

/** A parameter's field is its name after this, so that no name can be taken for another field. */
const PARAM = "param.";

export interface Launch {
  warehouse: string;
  pipeline: string;
  definition: Description;
  /** The form as it was sent, or a link's query. */
  fields: Record<string, string>;
}

/** The parameters that a form changes. Refuses anything that the form does not offer. */
export function changedParams({ warehouse, pipeline, definition, fields }: Launch): Record<string, string> {
  const { params: settled } = runSettings(warehouse, pipeline, fields.schedule);
  const changes = Object.entries(fields).flatMap(([field, value]) => {
    if (field === "schedule") return [];
    const param = definition.params.find(({ name }) => PARAM + name === field);
    if (!param || !isOffered(param, settled[param.name]))
      throw new InputError(`${field.replace(PARAM, "")} cannot be set from the dashboard. Use rollcall run.`);
    if (value === (settled[param.name] ?? "")) return [];
    if (looksLikePath(value) && !param.choices?.includes(value))
      throw new InputError(`${param.name} looks like a path, and the dashboard cannot choose files. Use rollcall run.`);
    return [[param.name, value]];
  });
  return Object.fromEntries(changes);
}

export function launchPage({ warehouse, pipeline, definition, fields }: Launch, refusal?: string): Page {
  const settings = runSettings(warehouse, pipeline, fields.schedule);
  const schedules = readSchedules(warehouse).schedules.filter((schedule) => schedule.pipeline === pipeline);
  const schedule = fields.schedule || schedules[0]?.id;
  const offered = definition.params.filter((param) => isOffered(param, settings.params[param.name]));
  const fixed = Object.entries(settings.params).filter(([name]) => !offered.some((param) => param.name === name));
  const tabs = schedules.map(
    ({ id }) =>
      html`<a href="?${String(new URLSearchParams({ schedule: id }))}" aria-current="${String(id === schedule)}"
        >${id}</a
      >`,
  );
  const inputs = offered.map((param) => field(param, fields[PARAM + param.name] ?? settings.params[param.name] ?? ""));
  const form = html`<form method="post" action="${path("pipelines", pipeline, "run")}">
    ${schedule && html`<input type="hidden" name="schedule" value="${schedule}" />`}
    ${inputs.length > 0 ? html`<div class="fields">${inputs}</div>` : empty("It has none.")}
    <div class="actions">
      <button class="button primary">Start the run</button>${link(path("pipelines", pipeline), "Cancel")}
      <span class="quiet">A run by hand publishes what a schedule would hold, with a warning.</span>
    </div>
  </form>`;
  return {
    title: `Run ${pipeline}`,
    under: "Overview",
    summary: html`${pipelineLink(pipeline)}: ${definition.description}`,
    refresh: "never",
    body: [
      alerts([refusal && alert("bad", "The run was not started.", paragraphs([refusal], "problem"))]),
      section(
        "Settings",
        facts({
          "Taken from": schedule ? `the schedule ${schedule}` : settings.dataDir ? "an earlier run" : "the defaults",
          Reading: settings.dataDir ? code(settings.dataDir) : html`${code(`data/${pipeline}`)}, or else the sample`,
          Mapping: settings.map && code(settings.map),
          "Delivering to": settings.deliver?.length
            ? settings.deliver.map(({ to }) => html`<div>${code(to)}</div>`)
            : "",
          Afterwards: settings.downstream && "the pipelines that read its tables",
          "Not changed here": fixed.length > 0 && paramList(Object.fromEntries(fixed)),
        }),
        tabs.length > 1 && html`<nav class="tabs" aria-label="Schedule">${tabs}</nav>`,
      ),
      section("Parameters", form),
    ],
  };
}

/** An empty field means the default. */
function field({ name, values, choices, default: usual, description }: ParamDescription, value: string): Html {
  const [id, help] = [PARAM + name, `help.${name}`];
  const options = choices?.map((choice) => html`<option ${choice === value && "selected"}>${choice}</option>`);
  const control = options
    ? html`<select id="${id}" name="${id}" aria-describedby="${help}">
        <option value="">${usual ? `default (${usual})` : "default"}</option>
        ${options}
      </select>`
    : html`<input
        id="${id}"
        name="${id}"
        type="${values === "date" ? "date" : "text"}"
        value="${value}"
        placeholder="${usual}"
        aria-describedby="${help}"
        autocomplete="off"
      />`;
  return html`<div>
    <label for="${id}">${name}</label>${control}
    <p class="quiet" id="${help}">${description}</p>
  </div>`;
}
