import { ownCopy } from "../project/locate.ts";
import { findRun } from "../runner/record.ts";
import { whyNotRetry } from "../runner/retry.ts";
import { InputError } from "../support/errors.ts";
import { type RunOptions, settingsOf } from "./request.ts";
import { start } from "./run.ts";

/** A new run with the old one's settings. The tasks that had finished are still in the cache, and are skipped. */
export async function retry(id: string, options: RunOptions): Promise<void> {
  const run = findRun(options.warehouse, id);
  const refusal = whyNotRetry(options.warehouse, run);
  if (refusal) throw new InputError(refusal);
  await start(ownCopy(run.ref), {
    ...options,
    ...settingsOf(run),
    only: run.only,
    downstream: options.downstream || run.downstream,
    destinations: run.deliver,
    trigger: `retry of ${run.id}`,
  });
}
