import { InputError } from "../../../support/errors.ts";
import type { Snapshot } from "./replay.ts";

const UNDERSTOOD = [
  "columnMapping",
  "deletionVectors",
  "timestampNtz",
  "v2Checkpoint",
  // These two ask nothing of a reader that takes each column in the type that the table now gives it.
  "typeWidening",
  "vacuumProtocolCheck",
];

export const unsupported = (table: string, feature: string): InputError =>
  new InputError(
    `${table} is a Delta table that needs ${feature}, which Rollcall does not read. ` +
      "Write the table without it, or export it as plain Parquet.",
  );

/** Refuses a table that could be read wrongly. Returns whether its columns are stored under other names. */
export function checkFeatures(table: string, { protocol, metaData }: Snapshot): { isMapped: boolean } {
  const { minReaderVersion: version, readerFeatures } = protocol;
  if (version > 3) throw unsupported(table, `reader version ${version}`);
  const unknown = (readerFeatures ?? []).filter((feature) => !UNDERSTOOD.includes(feature));
  if (unknown.length > 0) throw unsupported(table, `the reader feature ${unknown.join(" and ")}`);
  const format = metaData.format?.provider ?? "parquet";
  if (format.toLowerCase() !== "parquet") throw unsupported(table, `the file format ${format}`);

  const mayBeMapped = version === 2 || Boolean(readerFeatures?.includes("columnMapping"));
  const mode = (mayBeMapped && metaData.configuration.get("delta.columnMapping.mode")?.toLowerCase()) || "none";
  if (mode !== "none" && mode !== "name") throw unsupported(table, `column mapping (columnMapping) by ${mode}`);
  return { isMapped: mode === "name" };
}
