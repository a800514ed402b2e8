import { join } from "node:path";
import type { Description } from "../../dag/describe.ts";
import { overview } from "../../queue/overview.ts";
import { lastSuccess } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { formatCount, plural } from "../../support/text.ts";
import { homeOf } from "../../warehouse/layout.ts";
import type { Manifest } from "../../warehouse/manifest.ts";
import type { PublishedTable } from "../../warehouse/read.ts";
import { keptVersions } from "../../warehouse/versions.ts";
import {
  alerts,
  badge,
  code,
  empty,
  facts,
  formatBytes,
  pipelineLink,
  quiet,
  runLink,
  said,
  section,
  table,
  tableLink,
  when,
} from "../parts/basics.ts";
import type { Page } from "../parts/frame.ts";
import { freshness, rowChange } from "../parts/freshness.ts";
import { type Node, definitionNodes, graph, tableOf, upstreamOf } from "../parts/graph.ts";
import { troubleAlerts } from "../parts/troubles.ts";
import { isPersonal, previewOf } from "../preview.ts";

const FILES_SHOWN = 3;

export async function tablePage(warehouse: string, found: PublishedTable, definition?: Description): Promise<Page> {
  const { name, grain, key, partitionBy, columns, rows, files, manifest } = found;
  const home = homeOf(warehouse, manifest.pipeline);
  const [all, success] = [overview(warehouse), lastSuccess(home)];
  const personal = isPersonal(found, definition);
  const columnRows = columns.map(({ name, type, description }) => [
    html`${code(name)} ${key.includes(name) && badge("key")} ${name === partitionBy && badge("partition")}`,
    quiet(type),
    description,
  ]);
  return {
    title: name,
    under: "Tables",
    badge: html`${badge(freshness(home, manifest, all))}${personal && badge("personal")}`,
    summary: html`One row per ${grain}. Made by ${pipelineLink(manifest.pipeline)}.`,
    body: [
      alerts(
        troubleAlerts(
          warehouse,
          all.troubles.filter(({ pipeline }) => pipeline === manifest.pipeline),
        ),
      ),
      section(
        "Details",
        facts({
          Rows: formatCount(rows),
          Size: sizeOf(files.map(({ bytes }) => bytes)),
          Published: when(manifest.publishedAt),
          "Source last read": success?.finishedAt && runLink(success.id, when(success.finishedAt)),
          "Built from": manifest.isSample ? "the synthetic sample" : code(manifest.dataDir),
          Path: code(join(warehouse, name)),
        }),
      ),
      section("Columns", table("Columns", ["Column", "Type", ["Meaning", "prose"]], columnRows, "stacks")),
      section("Preview", await preview(found, personal)),
      section("Rows by version", versions(name, keptVersions(home), manifest)),
      section("Lineage", lineage(found, definition)),
    ],
  };
}

async function preview(found: PublishedTable, personal: boolean | undefined): Promise<Html> {
  if (personal) return empty("Its rows identify people, so they are not shown here.");
  if (personal === undefined)
    return empty(
      html`Its rows may identify people, so they are not shown. If they do not, declare ${code("personal: false")} on
      the table.`,
    );
  if (found.rows === 0) return empty("It has no rows.");
  const rows = await previewOf(found).catch(() => undefined);
  if (!rows) return empty("Its files cannot be read. Run the pipeline again to remake them.");
  const columns = found.columns.map(({ name, type }): [string, string] => [
    name,
    /integer|number/.test(type) ? "number" : "",
  ]);
  const cells = rows.map((row) => row.map((value) => (value === null ? quiet("null") : value)));
  return html`${table("Preview", columns, cells, "tall data")}${empty(`The first ${formatCount(rows.length)} of ${plural(found.rows, "row")}.`)}`;
}

function versions(name: string, kept: Manifest[], current: Manifest): Html {
  const counts = kept.map(({ tables }) => tables.find((table) => table.name === name)?.rows);
  const most = Math.max(1, ...counts.map((rows) => rows ?? 0));
  const rows = kept.map(({ run, publishedAt }, index) => {
    const count = counts[index];
    return [
      html`${when(publishedAt)} ${run === current.run && badge("current")}`,
      count === undefined ? quiet("no table") : formatCount(count),
      count !== undefined && rowChange(count, counts[index + 1]),
      html`<i class="meter" style="width: ${(100 * (count ?? 0)) / most}%"></i>`,
    ];
  });
  return table(
    "Rows by version",
    ["Published", ["Rows", "number"], ["Change", "number"], ["Size", "wide extra"]],
    rows,
    "stacks",
  );
}

/** The tasks that lead to a table, and the files that their sources had. Without a definition, every source. */
function lineage({ name, manifest }: PublishedTable, definition?: Description): Html {
  const all = definition ? definitionNodes(definition, []) : [];
  const step = all.find(({ id }) => tableOf(id) === name);
  const nodes: Node[] = step ? upstreamOf(step.id, all) : [];
  const isUsed = ([source]: [string, unknown]): boolean => !step || nodes.some(({ id }) => id === source);
  const rows = [
    ...Object.entries(manifest.inputs)
      .filter(isUsed)
      .map(([source, files]) => [source, sizeOf(files.map(({ size }) => size)), fileList(files)]),
    ...Object.entries(manifest.upstream ?? {})
      .filter(isUsed)
      .map(([source, { table, run }]) => [source, "a table", html`${tableLink(table)}, version ${run}`]),
  ];
  return html`${step ? graph(`What ${name} is made from`, nodes) : empty("Its tasks cannot be loaded, so these are all of the pipeline's sources.")}
  ${rows.length > 0 && table("Sources", ["Source", "Size", ["Read from", "prose"]], rows, "stacks")}`;
}

const sizeOf = (files: number[]): string =>
  `${formatBytes(files.reduce((sum, bytes) => sum + bytes, 0))} in ${plural(files.length, "file")}`;

function fileList(files: { path: string }[]): Html {
  const more = files.length > FILES_SHOWN ? [`and ${formatCount(files.length - FILES_SHOWN)} more`] : [];
  return said([...files.slice(0, FILES_SHOWN).map(({ path }) => path), ...more].join("\n"));
}
