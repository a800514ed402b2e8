import { join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import { type Output, type Task, SEVERITIES } from "../dag/types.ts";
import { readManifest } from "../warehouse/manifest.ts";
import { scanTable } from "../warehouse/read.ts";
import { type Reads, type Settings, withClock } from "./reads.ts";
import type { CheckResult } from "./record.ts";
import { isAsPublished } from "./upstream.ts";

export interface Checked {
  checks: CheckResult[];
  /** Such checks are made again whenever the task is skipped, since what is published moves on. */
  readsPublished?: boolean;
}

export interface CheckSettings extends Settings {
  /** The folder of the version that the run would replace. */
  published?: string;
}

export function runChecks({ checks }: Task, output: Output, settings: CheckSettings, reads: Reads): Checked {
  const damaged = new Set<string>();
  const frames = new Map<string, DataFrame | undefined>();
  const published = (name: string): DataFrame | undefined => {
    if (!frames.has(name)) frames.set(name, readPublished(settings.published, name, damaged));
    return frames.get(name);
  };
  const context = withClock({ published }, settings, reads);
  const results: CheckResult[] = SEVERITIES.flatMap((severity) =>
    (checks?.[severity] ?? []).map((check, index) => ({
      name: check.name || `${severity} ${index + 1}`,
      severity,
      problems: check(output as never, settings.params as never, context),
    })),
  );
  if (damaged.size > 0) {
    // A warning, because publishing is what mends it.
    const problems = [...damaged].map((name) => `The published ${name} was damaged, so nothing was compared with it.`);
    results.push({ name: "publishedIsWhole", severity: "warn", problems });
  }
  return { checks: results, readsPublished: frames.size > 0 };
}

function readPublished(version: string | undefined, name: string, damaged: Set<string>): DataFrame | undefined {
  const manifest = version ? readManifest(version) : undefined;
  const table = manifest?.tables.find((candidate) => candidate.name === name);
  if (!version || !manifest || !table) return undefined;
  const pinned = { ...table, manifest, dir: join(version, name) };
  if (isAsPublished(pinned)) return scanTable(pinned).collectSync();
  damaged.add(name);
  return undefined;
}

export const problemsOf = (checks: CheckResult[], wanted: CheckResult["severity"]): string[] =>
  checks.flatMap(({ severity, problems }) => (severity === wanted ? problems : []));
