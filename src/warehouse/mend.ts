import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { explain } from "../support/errors.ts";
import { digestFile, flush, randomId } from "../support/files.ts";
import { type Lease, acquireLease, isLeased } from "../support/lease.ts";
import { filesIn, isCopyOfLink, isFolder, knownVersions } from "./copies.ts";
import { type Home, allHomes } from "./layout.ts";
import { checkLinksWork, isOwnLink, isSwitchedTo, linkCurrent, linkTables, noteCurrent } from "./links.ts";
import { MANIFEST, type Manifest, currentManifest } from "./manifest.ts";
import { hasHash } from "./versions.ts";

/**
 * Makes sure, before any work, that a pipeline can publish: links can be made, and any that a restore followed or left
 * out are put back. Returns what there is to tell. If it is stopped at any point, the next call finishes the job.
 */
export function prepareHome(home: Home, lease: Lease): string[] {
  checkLinksWork(home, lease);
  const current = currentManifest(home);
  if (!current) return [];
  noteCurrent(home, lease, current.run);
  if (isLinked(home, current)) return [];

  const versions = knownVersions(home);
  const tables = [...new Set(versions.flatMap((version) => version.tables.map(({ name }) => name)))];
  const copied = tables.filter((name) => isOwnLink(home, name) === false && isCopyOfLink(home, name, versions));
  const missing = current.tables.filter(({ name }) => isOwnLink(home, name) === undefined);
  if (isSwitchedTo(home, current.run) && copied.length + missing.length === 0) return [];
  restoreVersion(home, lease, current);

  const setAside = isFolder(home.current) ? clearAway(home, lease, home.current, "") : [];
  linkCurrent(home, lease, current.run);
  for (const name of copied) setAside.push(...clearAway(home, lease, join(home.warehouse, name), name));
  linkTables(home, { ...current, tables: current.tables.filter(({ name }) => isOwnLink(home, name) === undefined) });
  flush(home.root);
  return [
    `${home.warehouse} had lost the links of ${home.pipeline}, as in a copy or a restore. They are back, at version ${current.run}.`,
    ...setAside,
  ];
}

/** Mends every pipeline that needs it and is not running. One that cannot be mended is told of, and stops nothing. */
export async function mendWarehouse(warehouse: string): Promise<string[]> {
  const told: string[] = [];
  for (const home of allHomes(warehouse)) {
    let lease: Lease | undefined;
    try {
      const current = currentManifest(home);
      if (!current || isLinked(home, current) || isLeased(home.lease)) continue;
      lease = await acquireLease(home.lease, "mending", { waitMs: 0 });
      told.push(...prepareHome(home, lease));
    } catch (error) {
      told.push(`The links of ${home.pipeline} could not be checked and mended: ${explain(error)}`);
    } finally {
      lease?.release();
    }
  }
  return told;
}

const isLinked = (home: Home, { run, tables }: Manifest): boolean =>
  isSwitchedTo(home, run) && tables.every(({ name }) => isOwnLink(home, name));

/** Where the version's own file is lost or damaged, one of the copies may be sound. */
function restoreVersion(home: Home, lease: Lease, { run, tables }: Manifest): void {
  const version = join(home.versions, run);
  const restore = (copy: string, path: string): void => {
    const draft = join(lease.work, `restored-${randomId()}`);
    fs.copyFileSync(copy, draft);
    flush(draft);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.renameSync(draft, path);
    flush(dirname(path));
  };
  for (const { name, files } of tables) {
    for (const { path, hash } of files.filter(({ path, hash }) => !hasHash(join(version, name, path), hash))) {
      const copy = [home.current, home.warehouse].map((dir) => join(dir, name, path)).find((at) => hasHash(at, hash));
      if (copy) restore(copy, join(version, name, path));
    }
  }
  if (!fs.existsSync(join(version, MANIFEST))) restore(join(home.current, MANIFEST), join(version, MANIFEST));
}

/** Removes a copy of some part of a version. One that holds anything that no kept version does is set aside instead. */
function clearAway(home: Home, lease: Lease, copy: string, part: string): string[] {
  const versions = knownVersions(home).map(({ run }) => join(home.versions, run, part));
  const isKept = (path: string): boolean => {
    if (!fs.lstatSync(join(copy, path)).isFile()) return false;
    const hash = digestFile(join(copy, path));
    return versions.some((version) => hasHash(join(version, path), hash));
  };
  const stranger = isFolder(copy) ? filesIn(copy).find((path) => !isKept(path)) : undefined;
  if (stranger === undefined) {
    lease.discard(copy);
    return [];
  }
  const aside = join(home.root, "set-aside", `${basename(copy)}-${randomId()}`);
  fs.mkdirSync(dirname(aside), { recursive: true });
  fs.renameSync(copy, aside);
  return [`${join(copy, stranger)} is not as Rollcall wrote it, so its folder has been moved to ${aside}.`];
}
