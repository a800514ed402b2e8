import fs from "node:fs";
import { join } from "node:path";
import { InputError } from "../support/errors.ts";
import { digestFile, listFolder } from "../support/files.ts";
import type { Lease } from "../support/lease.ts";
import type { Home } from "./layout.ts";
import { isOwnLink } from "./links.ts";
import { type Manifest, currentManifest, readManifest } from "./manifest.ts";

const VERSIONS_KEPT = 5;

/** Newest first. One damaged manifest does not hide the rest. */
export function keptVersions(home: Home): Manifest[] {
  return listFolder(home.versions)
    .reverse()
    .flatMap((run) => {
      try {
        return readManifest(join(home.versions, run)) ?? [];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
}

export const hasHash = (path: string, hash: string): boolean => fs.existsSync(path) && digestFile(path) === hash;

/** Whether every file of a version is as it was published. */
export const isIntact = (version: string, { tables }: Manifest): boolean =>
  tables.every(({ name, files }) => files.every(({ path, hash }) => hasHash(join(version, name, path), hash)));

/** Drops old versions, and links to tables that the current version does not have. */
export function pruneVersions(home: Home, lease: Lease): void {
  const current = currentManifest(home);
  for (const name of listFolder(home.warehouse)) {
    const isPublished = current?.tables.some((table) => table.name === name);
    if (!isPublished && isOwnLink(home, name)) lease.discard(join(home.warehouse, name));
  }
  for (const run of listFolder(home.versions).slice(0, -VERSIONS_KEPT)) {
    if (run !== current?.run && run !== current?.previous) lease.discard(join(home.versions, run));
  }
}
