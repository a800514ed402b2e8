import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { digest, readScratch } from "../support/files.ts";

/** The fingerprint of each file, by its path. */
export type Fingerprints = Record<string, string>;

type Dependencies = Partial<Record<"dependencies" | "optionalDependencies" | "peerDependencies", object>>;

/** Fingerprints a package's `package.json`, and those of all the packages that it needs in turn. */
export function notePackage(root: string, known: Fingerprints): void {
  const file = join(root, "package.json");
  if (known[file] || !existsSync(file)) return;
  known[file] = digest(readFileSync(file));
  const { dependencies, optionalDependencies, peerDependencies } = readScratch<Dependencies>(file) ?? {};
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
    const found = installedAt(name, realpathSync(root));
    if (found) notePackage(found, known);
  }
}

function installedAt(name: string, from: string): string | undefined {
  const candidate = join(from, "node_modules", name);
  if (existsSync(candidate)) return candidate;
  return from === dirname(from) ? undefined : installedAt(name, dirname(from));
}

export const areUnchanged = (files: Fingerprints): boolean =>
  Object.entries(files).every(([path, hash]) => existsSync(path) && digest(readFileSync(path)) === hash);
