import { type PipelineRef, locatePipeline } from "../project/locate.ts";
import { openSandboxes } from "../runner/sandbox.ts";
import { explain } from "../support/errors.ts";
import { typedPath } from "./options.ts";
import type { RunOptions } from "./request.ts";
import { stopSignal } from "./signals.ts";

export const locate = (nameOrFile: string): PipelineRef =>
  locatePipeline(/\.m?[tj]s$/.test(nameOrFile) ? typedPath(nameOrFile) : nameOrFile);

export async function run(nameOrFile: string, options: RunOptions): Promise<void> {
  let ref: PipelineRef;
  try {
    ref = locate(nameOrFile);
  } catch (error) {
    return fail(nameOrFile, error, options);
  }
  await start(ref, options);
}

/** One task process starts before this one imports anything heavy, so that both load at once. */
export async function start(ref: PipelineRef, options: RunOptions): Promise<void> {
  const signal = stopSignal();
  const sandboxes = openSandboxes(ref);
  if (options.worker && !options.dryRun) sandboxes.warm(1);
  try {
    await (await import("./launch.ts")).launch(ref, options, sandboxes, signal);
  } catch (error) {
    if (signal.aborted) process.exitCode = signal.reason;
    else await fail(ref.name ?? ref.file, error, options);
  } finally {
    await sandboxes.close();
  }
}

/** Under cron nobody reads the terminal, so the webhook hears even of a run that never began. */
async function fail(pipeline: string, error: unknown, options: RunOptions): Promise<never> {
  await (await import("./launch.ts")).announce({ event: "failed", pipeline, errors: [explain(error)] }, options);
  throw error;
}
