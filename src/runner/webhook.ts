import { messageOf } from "../support/errors.ts";
import type { RunRecord } from "./record.ts";

const HEADLINES = {
  failed: "failed",
  held: "was held, and published nothing",
  undelivered: "was published, but a delivery failed",
  overdue: "is overdue",
  recovered: "has recovered",
};

/** Something that whoever looks after a pipeline should hear of. */
export interface Notice {
  event: keyof typeof HEADLINES;
  pipeline: string;
  schedule?: string;
  run?: string;
  errors: string[];
}

export const headline = ({ event, pipeline, errors }: Notice): string =>
  `${pipeline} ${HEADLINES[event]}. ${errors[0] ?? ""}`.trimEnd();

/** What went wrong with a run, if anything did. */
export function noticeOf({ pipeline, id: run, state, errors, isHeld, version }: RunRecord): Notice | undefined {
  if (state === "interrupted")
    return { event: "failed", pipeline, run, errors: [...errors, "The run was killed before it finished."] };
  if (state !== "failed") return undefined;
  return { event: isHeld ? "held" : version ? "undelivered" : "failed", pipeline, run, errors };
}

/** Posts a notice as JSON. `text` is what Slack and Teams show. Returns what went wrong, if the post failed. */
export async function notify(url: string, notice: Notice): Promise<string | undefined> {
  const { event, pipeline, schedule, run, errors } = notice;
  const text = `Rollcall: ${headline(notice)}`.replaceAll("<", "‹").replaceAll(">", "›");
  // A receiver that knows only `state` must go on hearing of every run that ends badly.
  const state = event === "overdue" || event === "recovered" ? event : "failed";
  try {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ text, state, event, pipeline, schedule, run, errors }),
      redirect: "error",
      signal: AbortSignal.timeout(5000),
    });
    await response.body?.cancel();
    return response.ok ? undefined : `The webhook answered ${response.status}.`;
  } catch (error) {
    // The address may hold a secret, so only the cause is shown.
    return `The webhook could not be reached (${messageOf((error as Error).cause ?? (error as Error).name)}).`;
  }
}
