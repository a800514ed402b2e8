import type { Description } from "../../dag/describe.ts";
import { overview } from "../../queue/overview.ts";
import { latestRuns } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { formatCount } from "../../support/text.ts";
import { homeOf } from "../../warehouse/layout.ts";
import { type Manifest, currentManifest } from "../../warehouse/manifest.ts";
import { keptVersions } from "../../warehouse/versions.ts";
import {
  alert,
  alerts,
  badge,
  button,
  empty,
  link,
  paragraphs,
  path,
  quiet,
  section,
  table,
  when,
} from "../parts/basics.ts";
import { deliveriesSection } from "../parts/deliveries.ts";
import type { Page } from "../parts/frame.ts";
import { definitionNodes, graph } from "../parts/graph.ts";
import { runState, runsTable } from "../parts/runs.ts";
import { schedulesTable } from "../parts/schedules.ts";
import { troubleAlerts } from "../parts/troubles.ts";

const RECENT = 10;

export function pipelinePage(warehouse: string, name: string, definition: Description | Error): Page {
  const home = homeOf(warehouse, name);
  const { pipelines, schedules, troubles } = overview(warehouse);
  const own = <Item extends { pipeline: string }>(items: Item[]): Item[] =>
    items.filter((item) => item.pipeline === name);
  const [runs, current, versions] = [latestRuns([home], RECENT), currentManifest(home), keptVersions(home)];
  const isLoaded = !(definition instanceof Error);
  const published = current?.tables.map((table) => table.name) ?? [];
  const holds = current?.holds ?? [];
  const isRolledBack = current && versions.some(({ run }) => run > current.run);
  return {
    title: name,
    under: "Overview",
    badge: runs[0] && badge(runState(runs[0])),
    summary: isLoaded ? definition.description : undefined,
    refresh: runs[0]?.state === "running" ? "often" : undefined,
    actions: [
      current && button(path("reports", name), "Open the report"),
      isLoaded && button(path("pipelines", name, "run"), "Run now…", "primary"),
    ],
    body: [
      alerts([
        !isLoaded && alert("bad", "The pipeline cannot be loaded.", paragraphs([definition.message])),
        troubleAlerts(warehouse, own(troubles)),
        holds.length > 0 &&
          alert(
            "held",
            "Published by hand, though a schedule would have held it.",
            paragraphs(holds),
            button(path("runs", current!.run), "See the run"),
          ),
        isRolledBack &&
          alert(
            "warning",
            "Rolled back.",
            paragraphs(["Readers see an earlier version. The next run publishes from the source again."]),
          ),
      ]),
      isLoaded && section("Graph", graph("Sources, tasks and tables", definitionNodes(definition, published))),
      section("Versions", versionsTable(versions, current)),
      section("Schedules", schedulesTable(own(schedules), name)),
      deliveriesSection(pipelines.find((pipeline) => pipeline.name === name)?.deliveries),
      section(
        "Recent runs",
        runsTable(runs, "It has not run here yet."),
        runs.length > 0 && link(`/runs?${new URLSearchParams({ pipeline: name })}`, "All runs"),
      ),
    ],
  };
}

function versionsTable(versions: Manifest[], current?: Manifest): Html {
  if (versions.length === 0) return empty("Nothing has been published.");
  const rows = versions.map(({ pipeline, run, publishedAt, tables, isSample }) => [
    html`<span class="id">${run}</span> ${isSample && quiet("sample")}`,
    when(publishedAt),
    formatCount(tables.reduce((sum, { rows }) => sum + rows, 0)),
    run === current?.run
      ? badge("current")
      : link(`${path("pipelines", pipeline, "rollback")}?${new URLSearchParams({ to: run })}`, "Roll back to this…"),
  ]);
  return table("Versions", ["Version", "Published", ["Rows in all", "number extra"], "Status"], rows, "stacks");
}
