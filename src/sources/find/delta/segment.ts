// Chooses, by their names alone, the files of a log that give its latest version.

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.parquet|\.\d{10}\.(\d{10})\.parquet|\.[\da-f-]{36}\.(?:json|parquet))$/i;

export const SIDECARS = "_sidecars";

export interface Segment {
  /** Every part of the latest checkpoint that is whole. */
  checkpoint: string[];
  /** Those after it, in order. */
  commits: string[];
  /** The first version that should be among them and is not. */
  missing?: number;
}

/** `_last_checkpoint` only saves a listing, and may be stale, so it is not consulted. */
export function latestSegment(names: readonly string[]): Segment {
  const sorted = names.toSorted();
  const checkpoint = latestWholeCheckpoint(sorted);
  const first = checkpoint.length > 0 ? versionOf(checkpoint[0]) + 1 : 0;
  const commits = sorted.filter((name) => COMMIT.test(name) && versionOf(name) >= first);
  const latest = sorted.findLast((name) => COMMIT.test(name) || CHECKPOINT.test(name));
  let next = first;
  for (const name of commits) if (versionOf(name) === next) next++;
  return { checkpoint, commits, missing: latest && next > versionOf(latest) ? undefined : next };
}

const versionOf = (name: string): number => Number(name.slice(0, 20));

function latestWholeCheckpoint(sorted: string[]): string[] {
  const attempts = new Map<string, string[]>();
  for (const name of sorted.toReversed()) {
    const [, version, count] = CHECKPOINT.exec(name) ?? [];
    if (!version) continue;
    if (!count) return [name];
    const parts = [name, ...(attempts.get(version + count) ?? [])];
    if (parts.length === Number(count)) return parts;
    attempts.set(version + count, parts);
  }
  return [];
}

/** Of the paths under `_delta_log`, relative to it, those that a copy of the table must have. */
export function neededLogFiles(paths: readonly string[]): string[] {
  const { checkpoint, commits } = latestSegment(paths);
  // Only the checkpoint itself says which sidecars are its own.
  return [...checkpoint, ...commits, ...paths.filter((path) => path.startsWith(`${SIDECARS}/`))];
}
