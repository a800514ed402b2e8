// What needs a pipeline's code is done in another process: that code is the user's, and may be slow or throw.
import { execFile } from "node:child_process";
import { statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Description } from "../dag/describe.ts";
import { ownCopy } from "../project/locate.ts";
import { buildDir } from "../project/paths.ts";
import { runSettings } from "../queue/settings.ts";
import { InputError, UsageError } from "../support/errors.ts";
import { findHome, homeOf } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";

/** A pipeline's file may import others that have changed, so its definition is not kept for longer than this. */
const DEFINITION_MS = 60_000;

/** How long a failure is kept, so that a page that refreshes itself does not start a process each time. */
const FAILURE_MS = 10_000;

export interface Commands {
  /** Throws a UsageError if there is no such pipeline, and gives an error if there is but it does not load. */
  definitionOf(pipeline: string): Promise<Description | Error>;
  reportOf(pipeline: string): Promise<string>;
}

export function commandsFor(warehouse: string): Commands {
  const kept = new Map<string, { stamp: string; until: number; output: Promise<string> }>();

  /** A command's output, which stands while its stamp does. */
  function output(args: string[], stamp: string, lifeMs = Infinity): Promise<string> {
    const earlier = kept.get(args.join());
    if (earlier?.stamp === stamp && Date.now() < earlier.until) return earlier.output;
    const limits = { maxBuffer: 2 ** 28, timeout: 120_000 };
    const entry = {
      stamp,
      until: Date.now() + lifeMs,
      output: promisify(execFile)(process.execPath, [join(buildDir, "cli.js"), ...args], limits).then(
        ({ stdout }) => stdout,
        ({ stderr }): never => {
          entry.until = Date.now() + FAILURE_MS;
          throw new InputError(stderr?.trim() || `rollcall ${args[0]} did not finish.`);
        },
      ),
    };
    kept.set(args.join(), entry);
    return entry.output;
  }

  return {
    async definitionOf(pipeline) {
      const { file } = ownCopy(refOf(warehouse, pipeline));
      const stamp = String(statSync(file, { throwIfNoEntry: false })?.mtimeMs);
      return output(["list", file, "--json"], stamp, DEFINITION_MS)
        .then((text) => JSON.parse(text) as Description)
        .catch((error: Error) => error);
    },
    async reportOf(pipeline) {
      const manifest = currentManifest(findHome(warehouse, pipeline));
      if (!manifest) throw new UsageError(`${pipeline} has not published yet.`);
      return output(["report", pipeline, `--warehouse=${warehouse}`, "--out=-"], manifest.run);
    },
  };
}

/** A warehouse that was restored without its runs still says where its tables came from. */
function refOf(warehouse: string, pipeline: string): { name?: string; file: string } {
  try {
    return runSettings(warehouse, pipeline).ref;
  } catch (error) {
    const manifest = /^[\w-]+$/.test(pipeline) && currentManifest(homeOf(warehouse, pipeline));
    if (manifest) return { file: manifest.pipelineFile };
    throw error;
  }
}
