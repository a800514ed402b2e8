import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Report, Section } from "../dag/answers.ts";
import { buildDir } from "../project/paths.ts";
import { html, trusted } from "../support/html.ts";
import { plural } from "../support/text.ts";
import type { Manifest } from "../warehouse/manifest.ts";

/** Marks a file as one that a newer report may replace. */
export const REPORT_MARK = '<meta name="generator" content="Rollcall report" />';

export const SAMPLE_NOTICE = "This is the synthetic sample. None of it describes real people or places.";

/** One file that needs no network: the figures for every choice of selectors, the chart library and the code to draw them. */
export function reportPage(report: Report, { publishedAt, run, isSample, warnings }: Manifest): string {
  const selectors = report.selectors ?? [];
  const combinations = selectors.reduce<number[][]>(
    (all, { options }) => all.flatMap((chosen) => options.map((_, i) => [...chosen, i])),
    [[]],
  );
  const opening = warningsSection(report.warnings ?? warnings ?? []);
  const pages: Record<string, Section[]> = Object.fromEntries(
    combinations.map((chosen) => [chosen.join(), [...opening, ...report.page(...chosen)]]),
  );
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === "number" ? Number(Math.abs(value) < 1 ? value.toPrecision(5) : value.toFixed(4)) : value;
  const data = JSON.stringify(pages, rounded).replaceAll("<", "\\u003c");

  const echarts = join(dirname(createRequire(import.meta.url).resolve("echarts")), "echarts.min.js");
  const scripts = [echarts, join(buildDir, "report.js")].map((path) => readFileSync(path, "utf8").replaceAll("\r", ""));
  const hashes = scripts.map((script) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`);
  const date = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeZone: "Europe/London" }).format(
    new Date(publishedAt),
  );
  const controls = selectors.map(
    ({ label, name = label.toLowerCase().replaceAll(" ", "-"), options }) =>
      html`<label
        >${label}<select name="${name}">
          ${options.map((option) => html`<option value="${option}">${option}</option>`)}
        </select></label
      >`,
  );

  return html`<!doctype html>
    <html lang="en-GB">
      <head>
        <meta charset="utf-8" />
        ${trusted(REPORT_MARK)}
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src ${hashes.join(" ")}"
        />
        <link rel="icon" href="data:," />
        <title>${report.title}</title>
        ${trusted(`<style>${readFileSync(join(buildDir, "report.css"), "utf8")}</style>`)}
      </head>
      <body>
        <header>
          <div>
            <h1>${report.title}</h1>
            <span class="quiet">Figures published on ${date} (run ${run})</span>
          </div>
          ${controls.length > 0 && html`<nav aria-label="Choose what to show">${controls}</nav>`}
          ${isSample && html`<p class="banner">${SAMPLE_NOTICE}</p>`}
          <nav id="contents" aria-label="Sections"></nav>
        </header>
        <main><noscript>This report needs JavaScript to draw itself. Open it in a web browser.</noscript></main>
        ${trusted(`<script type="application/json" id="pages">${data}</script>`)}
        ${scripts.map((script) => trusted(`<script>${script}</script>`))}
      </body>
    </html>`.markup;
}

function warningsSection(notes: string[]): Section[] {
  if (notes.length === 0) return [];
  const title = `${plural(notes.length, "warning")} from the run that made these figures`;
  return [{ heading: "The state of the data", blocks: [{ kind: "notes", tone: "warning", title, notes }] }];
}
