import { join } from "node:path";
import { z } from "zod";
import { columnType } from "../dag/source.ts";
import { FORMAT, readStored } from "../support/files.ts";
import { currentVersion } from "./current.ts";
import type { Home } from "./layout.ts";

const storedTable = z.object({
  name: z.string(),
  grain: z.string(),
  key: z.array(z.string()),
  partitionBy: z.string().optional(),
  /** Absent where the table did not say, and in versions from before tables could. */
  personal: z.boolean().optional(),
  columns: z.array(z.object({ name: z.string(), type: columnType, description: z.string() })),
  rows: z.number(),
  files: z.array(
    z.object({
      /** Relative to the table's folder. */
      path: z.string(),
      partition: z.string().nullable().optional(),
      rows: z.number(),
      bytes: z.number(),
      hash: z.string(),
    }),
  ),
});

const manifest = z.object({
  format: z.literal(FORMAT),
  pipeline: z.string(),
  pipelineFile: z.string(),
  run: z.string(),
  /** The version that this one replaced, and that `rollback` returns to. */
  previous: z.string().optional(),
  publishedAt: z.string(),
  code: z.string(),
  params: z.record(z.string(), z.unknown()),
  dataDir: z.string(),
  mapFile: z.string().optional(),
  isSample: z.boolean(),
  inputs: z.record(z.string(), z.array(z.object({ path: z.string(), size: z.number(), stamp: z.string() }))),
  /** The version of each other pipeline's table that it read. */
  upstream: z.record(z.string(), z.object({ table: z.string(), pipeline: z.string(), run: z.string() })).optional(),
  /** The partitions of each task that says what they are, to notice one that goes. */
  partitions: z.record(z.string(), z.array(z.string())),
  /** Those of the run that published it, whose own record may since have been cleared. */
  warnings: z.array(z.string()).optional(),
  /** Those of the warnings that would have held an unattended run. */
  holds: z.array(z.string()).optional(),
  tables: z.array(storedTable),
});

export type StoredTable = z.infer<typeof storedTable>;
export type Manifest = z.infer<typeof manifest>;

export const MANIFEST = "manifest.json";

export const readManifest = (version: string): Manifest | undefined => readStored(join(version, MANIFEST), manifest);

export function currentManifest(home: Home): Manifest | undefined {
  const version = currentVersion(home);
  return version === undefined ? undefined : readManifest(version);
}
