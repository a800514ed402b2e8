import fs from "node:fs";
import { join } from "node:path";
import { listFolder, readScratch } from "../support/files.ts";
import type { Home } from "./layout.ts";

const LONGEST_STAND_IN = 2048;

/** Where a link leads. Tools that cannot make links leave a small file that holds the target, which counts too. */
export function targetOf(path: string): string | undefined {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  if (stats?.isSymbolicLink()) return fs.readlinkSync(path);
  return stats?.isFile() && stats.size <= LONGEST_STAND_IN ? fs.readFileSync(path, "utf8").trim() : undefined;
}

/** The run whose version is published. The `current` link says, unless a copy has followed it or left it out. */
export function currentRun(home: Home): string | undefined {
  return (
    /versions\/([\w-]+)\/?$/.exec(targetOf(home.current) ?? "")?.[1] ??
    /^[\w-]+$/.exec(readScratch<{ run?: string }>(join(home.current, "manifest.json"))?.run ?? "")?.[0] ??
    lastKnownRun(home)
  );
}

/** The folder that holds the published version. */
export function currentVersion(home: Home): string | undefined {
  const run = currentRun(home);
  if (run === undefined) return undefined;
  const version = join(home.versions, run);
  return fs.existsSync(join(version, "manifest.json")) ? version : home.current;
}

/** After a rollback the newest version is not the current one, so the note is asked first, and then the runs. */
function lastKnownRun(home: Home): string | undefined {
  const kept = listFolder(home.versions).filter((run) => fs.existsSync(join(home.versions, run, "manifest.json")));
  if (kept.length === 0) return undefined;
  const noted = targetOf(home.note);
  if (noted && kept.includes(noted)) return noted;
  const runs = listFolder(home.runs);
  for (const id of runs.toReversed()) {
    const version = readScratch<{ version?: string }>(join(home.runs, id, "run.json"))?.version;
    if (version && kept.includes(version)) return version;
  }
  // A version that its own run does not claim was never switched to.
  return kept.findLast((run) => !runs.includes(run));
}
