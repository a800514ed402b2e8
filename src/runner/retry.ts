import { homeOf } from "../warehouse/layout.ts";
import { type RunRecord, lastPublished } from "./record.ts";

/** Why a run cannot be retried, if it cannot. */
export function whyNotRetry(warehouse: string, run: RunRecord): string | undefined {
  if (run.state === "running" || run.state === "succeeded")
    return `Run ${run.id} ${run.state === "running" ? "is still running" : "succeeded"}, so there is nothing to retry.`;
  const later = lastPublished(homeOf(warehouse, run.pipeline));
  if (!later || later.id <= run.id) return undefined;
  return `Run ${later.id} has published since, and an older run must not replace it. Start a new run.`;
}
