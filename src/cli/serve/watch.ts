import type { Logger } from "pino";
import { alarms } from "../../queue/alarms.ts";
import { notTooOften } from "../../queue/repeats.ts";
import { headline, notify } from "../../runner/webhook.ts";
import { explain } from "../../support/errors.ts";
import type { Located } from "../options.ts";

const WATCH_MS = 2000;

export interface Watch {
  /** Announces what is new. `cause` is a reason, just met, for which slots cannot be served. */
  look(cause?: string): Promise<void>;
  /** Says where else to ask why a slot is overdue. */
  blame(cause: () => string | undefined): void;
  stop(): Promise<void>;
}

/** Tells the log and the webhook of each schedule's troubles. It needs no Redis, whose loss is one of them. */
export function startWatch({ warehouse, webhook: fallback }: Located & { webhook?: string }, log: Logger): Watch {
  const logError = notTooOften((message) => log.error(message));
  let standingCause = (): string | undefined => undefined;
  let met: { cause: string; at: number } | undefined;
  let looking = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  const raise = alarms(warehouse, async (notice, webhook = fallback) => {
    const { event, schedule, errors } = notice;
    const cause = standingCause() ?? (met && Date.now() - met.at < 5 * WATCH_MS ? met.cause : undefined);
    const told = event === "overdue" && cause ? { ...notice, errors: [`${errors[0]} ${cause}`] } : notice;
    log[event === "recovered" ? "info" : "error"]({ schedule, event }, headline(told));
    const problem = webhook && (await notify(webhook, told));
    if (problem) logError(`${problem} It will be tried again.`);
    return !problem;
  });

  function look(cause?: string): Promise<void> {
    if (cause) met = { cause, at: Date.now() };
    return (looking = looking
      .then(raise)
      .catch((error) => logError(`The schedules could not be checked: ${explain(error)}`))
      .then(() => {
        clearTimeout(timer);
        timer = setTimeout(look, WATCH_MS).unref();
      }));
  }

  return { look, blame: (cause) => void (standingCause = cause), stop: () => looking.then(() => clearTimeout(timer)) };
}
