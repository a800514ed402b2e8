import { type Html, html } from "../../support/html.ts";
import type { Section } from "./basics.ts";

const NAVIGATION = { Overview: "/", Runs: "/runs", Tables: "/tables", Schedules: "/schedules", Queues: "/queues" };

export interface Page {
  title: string;
  /** The entry of the navigation that it comes under. */
  under?: keyof typeof NAVIGATION;
  /** Beside the title. */
  badge?: Html;
  /** Below it. */
  summary?: Html | string;
  actions?: (Html | false | undefined)[];
  /** How often it is brought up to date. A form, or the answer to one, never is. */
  refresh?: "often" | "never";
  body: (Html | Section | false | undefined)[];
}

/** A page with this many sections starts with links to them. */
const LONG = 5;

const REFRESH_MS = { often: 1000, usual: 3000, never: 0 };

export function render({ title, under, badge, summary, actions = [], refresh, body }: Page): string {
  const links = Object.entries(NAVIGATION).map(
    ([name, path]) => html`<a href="${path}" aria-current="${name === under ? "true" : "false"}">${name}</a>`,
  );
  const contents = body.flatMap((part) =>
    part && "id" in part ? html`<a href="#${part.id}">${part.heading}</a>` : [],
  );
  return html`<!doctype html>
    <html lang="en-GB">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · Rollcall</title>
        <link rel="icon" href="data:," />
        <link rel="stylesheet" href="/dashboard.css" />
        <script src="/dashboard.js" defer></script>
      </head>
      <body>
        <header>
          <a class="skip" href="#main">Skip to the content</a>
          <a class="brand" href="/">Rollcall</a>
          <nav aria-label="Main">${links}</nav>
          <p id="offline" role="alert" hidden>The server is not answering, so this page may be out of date.</p>
        </header>
        <main id="main" data-refresh="${REFRESH_MS[refresh ?? "usual"]}">
          <div class="heading" id="heading">
            <div>
              <div class="title">
                <h1>${title}</h1>
                ${badge}
              </div>
              <p class="quiet">${summary}</p>
            </div>
            <div class="actions">${actions}</div>
          </div>
          ${contents.length >= LONG && html`<nav class="contents" id="contents" aria-label="On this page">${contents}</nav>`}
          ${body}
        </main>
      </body>
    </html>`.markup;
}
