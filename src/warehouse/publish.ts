import fs from "node:fs";
import { dirname, join } from "node:path";
import { InputError, hasCode } from "../support/errors.ts";
import { flush } from "../support/files.ts";
import type { Lease } from "../support/lease.ts";
import type { Home } from "./layout.ts";
import { switchTo } from "./links.ts";
import { MANIFEST, type Manifest, type StoredTable, currentManifest } from "./manifest.ts";
import { hasHash } from "./versions.ts";

/**
 * Assembles a version from audited files and switches every table to it at once. `folders` says where each table is.
 * It throws only while the old tables stand, and returns later faults as warnings.
 */
export function publish(home: Home, lease: Lease, manifest: Manifest, folders: Map<string, string>): string[] {
  const stage = join(lease.work, "version");
  const previous = currentManifest(home);
  fs.mkdirSync(stage);
  for (const table of manifest.tables) stageTable(table, folders.get(table.name)!, stage, home, previous);
  fs.writeFileSync(join(stage, MANIFEST), JSON.stringify(manifest, null, 2), { flush: true });
  flush(stage);
  fs.mkdirSync(home.versions, { recursive: true });
  fs.renameSync(stage, join(home.versions, manifest.run));
  flush(home.versions);
  return switchTo(home, lease, manifest);
}

function stageTable(table: StoredTable, from: string, stage: string, home: Home, previous?: Manifest): void {
  const earlier = previous?.tables.find(({ name }) => name === table.name)?.files ?? [];
  const folders = new Set(
    [".", ...table.files.map(({ path }) => dirname(path))].map((dir) => join(stage, table.name, dir)),
  );
  for (const folder of folders) fs.mkdirSync(folder);
  for (const { path, hash } of table.files) {
    const isUnchanged = earlier.some((file) => file.path === path && file.hash === hash);
    const copies = [...(isUnchanged ? [join(home.current, table.name, path)] : []), join(from, path)];
    const sound = copies.find((copy) => hasHash(copy, hash));
    if (!sound) throw new InputError(`${join(from, path)} has changed since it was audited. Run again with --force.`);
    linkOrCopy(sound, join(stage, table.name, path));
  }
  for (const folder of folders) flush(folder);
}

export function linkOrCopy(from: string, to: string): void {
  try {
    fs.linkSync(from, to);
  } catch (error) {
    if (!hasCode(error, "EPERM", "ENOTSUP", "ENOSYS", "EMLINK", "EXDEV")) throw error;
    fs.copyFileSync(from, to);
    flush(to);
  }
}
