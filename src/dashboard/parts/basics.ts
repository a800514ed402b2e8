// The small pieces that every page is made of.
import { type Html, html } from "../../support/html.ts";
import { withoutSecrets } from "../../support/secrets.ts";
import { formatCount, formatTime, plural } from "../../support/text.ts";

export type Content = Html | string | number | false | undefined | Content[];

/** A path whose parts stay parts, whatever is in them. */
export const path = (...parts: string[]): string => `/${parts.map(encodeURIComponent).join("/")}`;

export const link = (href: string, text: Content): Html => html`<a href="${href}">${text}</a>`;
export const runLink = (id: string, text: Content = id): Html => link(path("runs", id), text);
export const pipelineLink = (name: string): Html => link(path("pipelines", name), name);
export const tableLink = (name: string): Html => link(path("tables", name), name);

export const quiet = (text: Content): Html => html`<span class="quiet">${text}</span>`;

/** Text that came from a run or its settings, with its line breaks and without any credential. */
export const said = (text: string): Html => html`<span class="said">${withoutSecrets(text)}</span>`;
export const code = (text: string): Html => html`<code>${withoutSecrets(text)}</code>`;

export const stateClass = (state: string): string => state.replaceAll(" ", "-");
export const badge = (state: string): Html => html`<span class="state ${stateClass(state)}">${state}</span>`;

export const button = (href: string, text: string, kind = ""): Html =>
  html`<a class="button ${kind}" href="${href}">${text}</a>`;

export const post = (action: string, text: string, kind = ""): Html =>
  html`<form method="post" action="${action}"><button class="button ${kind}">${text}</button></form>`;

export type Section = Html & { id: string; heading: string };

export function section(heading: string, content: Content, aside?: Content): Section {
  const id = heading.toLowerCase().replaceAll(" ", "-");
  const { markup } = html`<section id="${id}">
    <div class="bar">
      <h2>${heading}</h2>
      <div>${aside}</div>
    </div>
    ${content}
  </section>`;
  return { id, heading, markup };
}

export const empty = (text: Content): Html => html`<p class="empty">${text}</p>`;

/** Anything too wide for the page scrolls, and can be reached by keyboard to do so. */
export const scrolls = (label: string, content: Content, kind = ""): Html =>
  html`<div class="scrolls ${kind}" role="group" aria-label="${label}" tabindex="0">${content}</div>`;

/** A column's heading, with a class for its cells: `number`, `prose`, which wraps, or `extra`, hidden on a phone. */
type Column = string | [heading: string, kind: string];

export function table(label: string, columns: Column[], rows: Content[][], kind = ""): Html {
  const specs = columns.map((column) => (typeof column === "string" ? [column, ""] : column));
  const head = specs.map(([heading, kind]) => html`<th scope="col" class="${kind}">${heading}</th>`);
  const body = rows.map(
    (row) =>
      html`<tr>
        ${row.map((cell, index) => html`<td class="${specs[index][1]}">${cell}</td>`)}
      </tr>`,
  );
  return scrolls(
    label,
    html`<table>
      <thead>
        <tr>
          ${head}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>`,
    kind,
  );
}

/** Labelled values. Those that are left empty are left out. */
export function facts(values: Record<string, Content>, kind = ""): Html {
  const shown = Object.entries(values).filter(([, value]) => value !== undefined && value !== false && value !== "");
  return html`<dl class="facts ${kind}">
    ${shown.map(
      ([label, value]) =>
        html`<div>
          <dt>${label}</dt>
          <dd>${value}</dd>
        </div>`,
    )}
  </dl>`;
}

export const tiles = (counts: Record<string, number>): Html =>
  facts(Object.fromEntries(Object.entries(counts).map(([label, count]) => [label, formatCount(count)])), "tiles");

export type Tone = "bad" | "held" | "warning" | "note";

export const alert = (tone: Tone, heading: Content, content?: Content, action?: Content): Html =>
  html`<div class="alert ${tone}">
    <div><strong>${heading}</strong>${content}</div>
    ${action}
  </div>`;

/** Always there, so that an alert that comes or goes does not disturb the rest of a live page. */
export const alerts = (all: Content[]): Html => html`<div class="alerts" id="alerts">${all}</div>`;

export const paragraphs = (texts: string[], kind = ""): Html[] =>
  texts.map((text) => html`<p class="${kind}">${said(text)}</p>`);

/** As in "3 hours ago" or "in 2 days". */
export function fromNow(iso: string): string {
  const minutes = (Date.parse(iso) - Date.now()) / 60_000;
  const size = Math.abs(minutes);
  if (size < 1) return minutes < 0 ? "just now" : "in under a minute";
  const [unit, length] = size < 90 ? ["minute", 1] : size < 36 * 60 ? ["hour", 60] : ["day", 24 * 60];
  const amount = plural(Math.round(size / length), unit);
  return minutes < 0 ? `${amount} ago` : `in ${amount}`;
}

export const ago = (iso: string): Html =>
  html`<time datetime="${iso}" title="${formatTime(iso)}">${fromNow(iso)}</time>`;

export const when = (iso: string, timeZone?: string): Html =>
  html`<time datetime="${iso}">${formatTime(iso, timeZone)}</time> ${quiet(fromNow(iso))}`;

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${(bytes / 1000 ** power).toFixed(power > 1 ? 1 : 0)} ${["bytes", "kB", "MB", "GB"][power]}`;
}
