// What stands where a link should be, once a warehouse has been through a tool that does not keep links.
import fs from "node:fs";
import { join } from "node:path";
import { listFolder } from "../support/files.ts";
import { targetOf } from "./current.ts";
import type { Home } from "./layout.ts";
import { isOwnLink, nameTaken, tableTarget } from "./links.ts";
import { type Manifest, currentManifest } from "./manifest.ts";
import { hasHash, keptVersions } from "./versions.ts";

export const isFolder = (path: string): boolean =>
  fs.lstatSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** Everything beneath a folder that is not itself one, by its path from there. */
export const filesIn = (folder: string): string[] =>
  listFolder(folder).flatMap((name) =>
    isFolder(join(folder, name)) ? filesIn(join(folder, name)).map((path) => join(name, path)) : [name],
  );

export const knownVersions = (home: Home): Manifest[] => [currentManifest(home) ?? [], keptVersions(home)].flat();

/** Whether what has a table's name came from its link. A folder must prove it, with a file that a manifest lists. */
export function isCopyOfLink(home: Home, table: string, versions: Manifest[]): boolean {
  const path = join(home.warehouse, table);
  if (!isFolder(path)) return targetOf(path)?.endsWith(tableTarget(home, table)) ?? false;
  const files = versions.flatMap(({ tables }) => tables.find(({ name }) => name === table)?.files ?? []);
  return files.some((file) => hasHash(join(path, file.path), file.hash)) || (files.length > 0 && !filesIn(path)[0]);
}

export function checkNamesAreFree(home: Home, tables: string[]): void {
  const taken = tables.find(
    (name) => isOwnLink(home, name) === false && !isCopyOfLink(home, name, knownVersions(home)),
  );
  if (taken) throw nameTaken(home, taken);
}
