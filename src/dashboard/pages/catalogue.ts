import { overview } from "../../queue/overview.ts";
import { html } from "../../support/html.ts";
import { formatCount } from "../../support/text.ts";
import { allHomes } from "../../warehouse/layout.ts";
import { type StoredTable, currentManifest } from "../../warehouse/manifest.ts";
import { keptVersions } from "../../warehouse/versions.ts";
import { ago, badge, code, empty, pipelineLink, quiet, section, table, tableLink } from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";
import { freshness, rowChange } from "../parts/freshness.ts";

export function cataloguePage(warehouse: string, { search = "" }: { search?: string }): Page {
  const words = search.toLowerCase().split(/\s+/);
  const matches = ({ name, grain, columns }: StoredTable): boolean => {
    const text = [name, grain, ...columns.flatMap((column) => [column.name, column.description])]
      .join(" ")
      .toLowerCase();
    return words.every((word) => text.includes(word));
  };
  const all = overview(warehouse);
  const sections = allHomes(warehouse).flatMap((home) => {
    const current = currentManifest(home);
    const tables = current?.tables.filter(matches) ?? [];
    if (!current || tables.length === 0) return [];
    const previous = keptVersions(home).find(({ run }) => run === current.previous);
    const rows = tables.map(({ name, grain, rows, personal }) => [
      html`${tableLink(name)} ${personal && badge("personal")}`,
      `One row per ${grain}`,
      formatCount(rows),
      rowChange(rows, previous?.tables.find((table) => table.name === name)?.rows),
    ]);
    return html`<section id="pipeline-${home.pipeline}">
      <div class="bar">
        <h2>${pipelineLink(home.pipeline)}</h2>
        <div>
          ${quiet(html`${current.isSample ? "Built from the sample" : "Published"} ${ago(current.publishedAt)}`)}
          ${badge(freshness(home, current, all))}
        </div>
      </div>
      ${table(home.pipeline, ["Table", ["Meaning", "prose"], ["Rows", "number"], ["Change", "number extra"]], rows, "stacks catalogue")}
    </section>`;
  });
  const form = html`<form class="filters" role="search">
    <label>Table or column<input type="search" name="search" value="${search}" /></label>
    <button class="button">Search</button>
  </form>`;
  const none = search
    ? "No table or column matches."
    : html`Nothing has been published yet. Make some tables with ${code("rollcall run attendance-weekly")}`;
  return {
    title: "Tables",
    under: "Tables",
    summary: html`What is published in ${code(warehouse)}`,
    actions: [form],
    body: sections.length > 0 ? sections : [section("No tables", empty(none))],
  };
}
