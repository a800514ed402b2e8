import { join } from "node:path";
import { formatCount, formatTime } from "../support/text.ts";
import { mendWarehouse } from "../warehouse/mend.ts";
import { findTable, publishedTables } from "../warehouse/read.ts";
import type { Located, Printed } from "./options.ts";
import { formatTable, print, printJson, shortPath, tell } from "./output.ts";

export async function tables(
  wanted: string | undefined,
  options: Located & Printed & { path?: boolean },
): Promise<void> {
  const { warehouse, json } = options;
  for (const line of await mendWarehouse(warehouse)) tell(line);
  const found = wanted ? [findTable(warehouse, wanted)] : publishedTables(warehouse);
  const described = found.map(({ name, dir, grain, rows, partitionBy, columns, manifest }) => {
    const { pipeline, run, publishedAt, isSample } = manifest;
    const paths = { path: join(warehouse, name), pinnedPath: dir };
    return { name, ...paths, grain, rows, partitionBy, columns, pipeline, run, publishedAt, isSample };
  });
  if (json) return printJson(wanted ? described[0] : described);
  if (described.length === 0)
    return tell(`${shortPath(warehouse)} has no tables yet. Make some with: rollcall run attendance-weekly`);
  if (options.path) return print(described.map(({ pinnedPath }) => pinnedPath).join("\n"));
  if (wanted) {
    const [{ path, pinnedPath, grain, columns }] = described;
    print(`${shortPath(path)}: one row per ${grain}.`);
    print(`This version, safe to read while a run publishes: ${shortPath(pinnedPath)}\n`);
    return print(
      formatTable(
        ["Column", "Type", "Meaning"],
        columns.map(({ name, type, description }) => [name, type, description]),
      ),
    );
  }
  const rows = described.map((table) => [
    table.name,
    formatCount(table.rows),
    table.partitionBy ?? "",
    table.pipeline + (table.isSample ? " (sample)" : ""),
    formatTime(table.publishedAt),
  ]);
  print(formatTable(["Table", "Rows", "Partitioned by", "Pipeline", "Published"], rows, [1]));
}
