import { type RunRecord, latestRuns } from "../../runner/record.ts";
import { type Trouble, troubles } from "../../queue/troubles.ts";
import { type Html, html } from "../../support/html.ts";
import { formatCount } from "../../support/text.ts";
import { type Home, allHomes } from "../../warehouse/layout.ts";
import { type Manifest, type StoredTable, currentManifest } from "../../warehouse/manifest.ts";
import { keptVersions } from "../../warehouse/versions.ts";
import { ago, badge, code, empty, pipelineLink, quiet, section, table, tableLink } from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";

/** Whether the published version is the one that the source should have given by now. */
export function freshness(home: Home, current: Manifest, all: Trouble[]): "fresh" | "stale" | "rolled back" {
  if (keptVersions(home).some(({ run }) => run > current.run)) return "rolled back";
  const isBehind = ({ state, version }: RunRecord): boolean => state !== "running" && !version;
  const ended = latestRuns([home], 2).find(({ state }) => state !== "running");
  const isOverdue = all.some(({ pipeline, event }) => pipeline === home.pipeline && event === "overdue");
  return isOverdue || (ended && isBehind(ended)) ? "stale" : "fresh";
}

export function rowChange(rows: number, before: number | undefined): Html | false {
  if (before === undefined) return false;
  return rows === before ? quiet("same") : html`${rows < before ? "−" : "+"}${formatCount(Math.abs(rows - before))}`;
}

export function cataloguePage(warehouse: string, { search = "" }: { search?: string }): Page {
  const words = search.toLowerCase().split(/\s+/);
  const matches = ({ name, grain, columns }: StoredTable): boolean => {
    const text = [name, grain, ...columns.flatMap((column) => [column.name, column.description])]
      .join(" ")
      .toLowerCase();
    return words.every((word) => text.includes(word));
  };
  const all = troubles(warehouse);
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
