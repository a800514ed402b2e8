import type { LogLine } from "../../runner/log.ts";
import { type Html, html } from "../../support/html.ts";
import { formatCount } from "../../support/text.ts";
import { code, empty, link, said, scrolls, section } from "./basics.ts";

const LINES_SHOWN = 1000;

const VIEWS: Record<string, { label: string; levels: RegExp }> = {
  problems: { label: "Problems", levels: /warn|error|fatal/ },
  usual: { label: "Usual", levels: /^(?!debug)/ },
  all: { label: "Everything", levels: /./ },
};

export interface LogFilter {
  log?: string;
  task?: string;
}

const clock = (iso: string): string =>
  Number.isNaN(Date.parse(iso)) ? "" : new Date(iso).toLocaleTimeString("en-GB", { hour12: false });

export function logSection(run: string, all: LogLine[], { log = "usual", task }: LogFilter): Html {
  const view = Object.hasOwn(VIEWS, log) ? log : "usual";
  const isOfTask = ({ task: label = "", msg = "" }: LogLine): boolean =>
    !task || [label, msg].some((text) => text === task || text.startsWith(`${task}[`) || text.startsWith(`${task}: `));
  const lines = all.filter((line) => VIEWS[view].levels.test(line.level) && isOfTask(line));
  const rows = lines.slice(-LINES_SHOWN).map(
    ({ time, level, task, attempt = 0, msg }) =>
      html`<li class="${level}">
        <time datetime="${time}">${clock(time)}</time><span>${level}</span>
        <span>${task && html`<b>${task}${attempt > 1 && ` (attempt ${attempt})`}</b> `}${said(String(msg ?? ""))}</span>
      </li>`,
  );
  const address = (filter: LogFilter): string => `?${new URLSearchParams({ ...filter })}#log`;
  const tabs = Object.entries(VIEWS).map(
    ([name, { label }]) =>
      html`<a href="${address({ log: name, ...(task && { task }) })}" aria-current="${String(name === view)}"
        >${label}</a
      >`,
  );
  const notes = [
    task &&
      html`<p class="empty">Only the lines of ${code(task)}. ${link(address({ log: view }), "Show every task")}</p>`,
    lines.length > LINES_SHOWN &&
      empty(
        html`The last ${formatCount(LINES_SHOWN)} of ${formatCount(lines.length)} lines. For all:
        ${code(`rollcall logs ${run}`)}`,
      ),
  ];
  const list =
    rows.length > 0
      ? scrolls(
          "Log",
          html`<ol class="log">
            ${rows}
          </ol>`,
          "tall",
        )
      : empty("No such lines.");
  return section(
    "Log",
    html`<div>${notes}</div>
      ${list}`,
    html`<nav class="tabs" aria-label="Lines to show">${tabs}</nav>`,
  );
}
