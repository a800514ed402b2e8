import { statSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { type Seen, survey } from "./settling-survey.ts";

const LOOK_MS = 100;
/** How long files must have stood still: briefly as a rule, and for longer once they have been seen to move. */
const QUIET_MS = 500;
const QUIET_AFTER_WRITING_MS = 2000;
/** An unfinished file this old is no longer being written. */
const ABANDONED_MS = 3_600_000;

export interface Settled {
  warnings: string[];
  /** Whether anything has been written since, even to a file that is not read. */
  hasChanged(): boolean;
}

interface Waiting {
  waitSeconds: number;
  /** A mapping file can make any file a source's. */
  mapFile?: string;
  signal?: AbortSignal;
  say(message: string): void;
}

/** Waits until nothing is writing the sources. Half an export looks like a whole one, but for the writer's traces. */
export async function waitForSources(
  data: string,
  sources: Record<string, SourceSpec>,
  { waitSeconds, mapFile, signal, say }: Waiting,
): Promise<Settled> {
  const look = (): Seen[] => survey(data, Object.values(sources), mapFile);
  const deadline = Date.now() + waitSeconds * 1000;
  let seen = look();
  let quietAt = seen.reduce((latest, file) => Math.max(latest, quietFrom(file)), 0);
  let moved: Seen | undefined;

  for (let hasSaid = false; ;) {
    const unfinished = seen.find((file) => file.becomes !== undefined && !isLeftover(file));
    const sign = unfinished ?? moved;
    if (sign) {
      const why = describe(sign, data);
      if (Date.now() >= deadline) throw stillWriting(data, why, waitSeconds, Boolean(unfinished));
      if (!hasSaid) say(`Waiting up to ${waitSeconds} s for ${data}, which is being written: ${why}.`);
      hasSaid = true;
      quietAt = Date.now() + QUIET_AFTER_WRITING_MS;
    } else if (Date.now() >= quietAt) {
      const warnings = seen.filter(({ becomes }) => becomes !== undefined).map((file) => leftoverWarning(file, data));
      return { warnings, hasChanged: () => firstChange(seen, look()) !== undefined };
    }
    await sleep(Math.min(LOOK_MS, Math.max(0, quietAt - Date.now())), undefined, { signal });
    const earlier = seen;
    seen = look();
    moved = firstChange(earlier, seen);
  }
}

function quietFrom({ path, changedAt, isEmpty }: Seen): number {
  // A hidden file that is new is most likely some tool's draft. A file server's clock may be ahead of ours.
  const isSuspect = isEmpty || basename(path).startsWith(".");
  return Math.min(changedAt, Date.now()) + (isSuspect ? QUIET_AFTER_WRITING_MS : QUIET_MS);
}

/** A copy that was killed leaves its draft for good. It stops counting when it is old, or a later copy has finished. */
function isLeftover({ path, becomes, modifiedAt, changedAt }: Seen): boolean {
  const finished = becomes ? statSync(join(dirname(path), becomes), { throwIfNoEntry: false }) : undefined;
  return Date.now() - modifiedAt > ABANDONED_MS || (finished?.ctimeMs ?? 0) > changedAt + QUIET_AFTER_WRITING_MS;
}

function firstChange(before: Seen[], after: Seen[]): Seen | undefined {
  const missingFrom = (files: Seen[], others: Seen[]): Seen | undefined => {
    const stamps = new Map(others.map(({ path, stamp }) => [path, stamp]));
    return files.find(({ path, stamp }) => stamps.get(path) !== stamp);
  };
  return missingFrom(after, before) ?? missingFrom(before, after);
}

const nameOf = ({ path }: Seen, data: string): string => relative(data, path).replace(/^\.\.\//, "") || basename(path);

function describe(file: Seen, data: string): string {
  const name = nameOf(file, data);
  if (file.becomes === undefined) return `${name} is changing`;
  return basename(name) === "_temporary" ? `Spark has not finished with ${name}` : `${name} is an unfinished copy`;
}

function stillWriting(data: string, why: string, waitSeconds: number, isDraft: boolean): InputError {
  return new InputError(
    `${data} was still being written after ${waitSeconds} s: ${why}. Run again once the export has finished, or ` +
      `raise --wait.${isDraft ? " If the export was stopped, repeat it and delete that leftover." : ""}`,
  );
}

const leftoverWarning = (file: Seen, data: string): string =>
  `${nameOf(file, data)} was left by a copy that did not finish. Check that the export is whole, then delete it.`;
