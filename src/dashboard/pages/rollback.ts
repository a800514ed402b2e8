import { UsageError } from "../../support/errors.ts";
import { html } from "../../support/html.ts";
import { formatCount } from "../../support/text.ts";
import { findHome } from "../../warehouse/layout.ts";
import { type Manifest, currentManifest } from "../../warehouse/manifest.ts";
import { keptVersions } from "../../warehouse/versions.ts";
import { alert, alerts, code, facts, link, paragraphs, path, quiet, section, table, when } from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";

/** What a rollback would change, and the button that does it. */
export function rollbackPage(warehouse: string, pipeline: string, to?: string): Page {
  const home = findHome(warehouse, pipeline);
  const current = currentManifest(home);
  const target = keptVersions(home).find(({ run }) => run === (to || current?.previous));
  if (!target) throw new UsageError(`${pipeline} has no such version to go back to.`);
  const names = new Set([...(current?.tables ?? []), ...target.tables].map(({ name }) => name));
  const rowsIn = (manifest: Manifest | undefined, name: string): string => {
    const found = manifest?.tables.find((table) => table.name === name);
    return found ? formatCount(found.rows) : "no table";
  };
  const rows = [...names].map((name) => [name, rowsIn(current, name), rowsIn(target, name)]);
  const form = html`<form method="post" action="${path("pipelines", pipeline, "rollback")}">
    <input type="hidden" name="to" value="${target.run}" />
    <div class="actions">
      <button class="button danger">Roll back</button>${link(path("pipelines", pipeline), "Cancel")}
    </div>
  </form>`;
  const caveats = [
    "The next run publishes from the source again, so correct the source or remove the schedule first.",
    "Copies that have been delivered stay as they are until the next delivery.",
  ];
  return {
    title: `Roll ${pipeline} back`,
    under: "Overview",
    summary: "Every table switches at once. The present version is kept.",
    refresh: "never",
    body: [
      alerts([alert("warning", "Before you do", paragraphs(caveats))]),
      section("What changes", [
        facts({
          "To version": html`<span class="id">${target.run}</span>`,
          Published: when(target.publishedAt),
          "Built from": target.isSample ? quiet("the synthetic sample") : code(target.dataDir),
        }),
        table("Rows", ["Table", ["Rows now", "number"], ["Rows after", "number"]], rows),
        form,
      ]),
    ],
  };
}
