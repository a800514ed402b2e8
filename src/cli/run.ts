import { type PipelineRef, locatePipeline } from "../project/locate.ts";
import { defaultConcurrency, openSandboxes } from "../runner/sandbox.ts";
import type { RunOptions } from "./launch.ts";
import { typedPath } from "./options.ts";
import { stopSignal } from "./signals.ts";

export const locate = (nameOrFile: string): PipelineRef =>
  locatePipeline(/\.m?[tj]s$/.test(nameOrFile) ? typedPath(nameOrFile) : nameOrFile);

export const run = (nameOrFile: string, options: RunOptions): Promise<void> => start(locate(nameOrFile), options);

/** One task process starts before this one imports anything heavy, so that both load at once. */
export async function start(ref: PipelineRef, options: RunOptions): Promise<void> {
  const signal = stopSignal();
  const concurrency = options.concurrency ?? defaultConcurrency();
  const sandboxes = openSandboxes(ref);
  if (options.worker && !options.dryRun) sandboxes.warm(1);
  try {
    await (await import("./launch.ts")).launch(ref, { ...options, concurrency }, sandboxes, signal);
  } finally {
    await sandboxes.close();
  }
}
