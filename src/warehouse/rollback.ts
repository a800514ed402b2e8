import { join } from "node:path";
import { InputError, UsageError, explain } from "../support/errors.ts";
import { listFolder } from "../support/files.ts";
import { type Waiting, acquireLease } from "../support/lease.ts";
import { suggest } from "../support/suggest.ts";
import { type Home, findHome } from "./layout.ts";
import { switchTo } from "./links.ts";
import { type Manifest, currentManifest, readManifest } from "./manifest.ts";
import { prepareHome } from "./mend.ts";
import { isIntact, pruneVersions } from "./versions.ts";

/** Switches back to the version that the current one replaced, or to a named one. Waits its turn behind a run. */
export async function rollBack(
  warehouse: string,
  pipeline: string,
  { to, ...waiting }: Waiting & { to?: string } = {},
): Promise<{ manifest: Manifest; warnings: string[] }> {
  const home = findHome(warehouse, pipeline);
  const lease = await acquireLease(home.lease, "a rollback", waiting);
  try {
    const warnings = prepareHome(home, lease);
    const manifest = soundVersion(home, to);
    warnings.push(...switchTo(home, lease, manifest));
    try {
      pruneVersions(home, lease);
    } catch (error) {
      warnings.push(`Old versions were not cleared: ${explain(error)}`);
    }
    return { manifest, warnings };
  } finally {
    lease.release();
  }
}

function soundVersion(home: Home, to: string | undefined): Manifest {
  const kept = listFolder(home.versions);
  if (to && !kept.includes(to)) throw new UsageError(`${home.pipeline} has no version ${to}. ${suggest(to, kept)}`);
  const run = to || currentManifest(home)?.previous;
  const manifest = run && readManifest(join(home.versions, run));
  if (!manifest) throw new InputError(`${home.pipeline} has no earlier version in ${home.warehouse} to go back to.`);
  if (isIntact(join(home.versions, run), manifest)) return manifest;
  throw new InputError(`Files of version ${run} have been changed or removed. Choose another with --to.`);
}
