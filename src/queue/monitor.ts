import type { Redis } from "ioredis";
import { formatDuration } from "../support/text.ts";
import { notTooOften } from "./repeats.ts";
import { causeOf, describeError, describeRefusal, isRefusal, tryWriting } from "./refusal.ts";

const TICK_MS = 1000;
// Counted in ticks, so that time which this process spent busy or suspended is not held against Redis.
const SILENT_TICKS = 4;
const DEAD_TICKS = 10;

export interface News {
  kind: "outage" | "recovery" | "error";
  message: string;
}

/** Knows whether Redis can be used, and is where every error of the queue goes. */
export interface Monitor {
  /** Why Redis cannot be used just now, if it cannot. */
  outage(): string | undefined;
  wasOutSince(time: number): boolean;
  /** Passes an error on to the listeners. During an outage, that has already been told, and stands for all of them. */
  report(error: unknown): void;
  listen(listener: (news: News) => void): void;
}

export function startMonitor(client: Redis, description: string, onTick: () => void): Monitor & { stop(): void } {
  const redis = description[0].toUpperCase() + description.slice(1);
  const listeners: ((news: News) => void)[] = [];
  const tell = (kind: News["kind"], message: string): void => listeners.forEach((listen) => listen({ kind, message }));
  const tellError = notTooOften((message) => tell("error", message));
  let outage: { message: string; since: number; isRefusal: boolean } | undefined;
  let recoveredAt = 0;
  let unanswered = 0;

  function begin(error: unknown): void {
    const message = isRefusal(error)
      ? describeRefusal(redis, error)
      : `${redis} stopped answering (${causeOf(error)}). Bring it back.`;
    const isNews = outage?.isRefusal !== isRefusal(error);
    outage = { message, since: outage?.since ?? Date.now(), isRefusal: isRefusal(error) };
    if (isNews) tell("outage", message);
  }

  function end(): void {
    if (!outage) return;
    recoveredAt = Date.now();
    const lasted = formatDuration(recoveredAt - outage.since);
    outage = undefined;
    tell("recovery", `${redis} is working again, after ${lasted}.`);
  }

  function probe(): void {
    if (unanswered > 0) return;
    unanswered = 1;
    void tryWriting(client)
      .then(end, begin)
      .finally(() => (unanswered = 0));
  }

  const timer = setInterval(() => {
    onTick();
    if (unanswered === 0) return probe();
    if (++unanswered === SILENT_TICKS && !outage) begin("no reply");
    // A peer that has vanished closes nothing, and TCP would go on trying it for a quarter of an hour.
    if (unanswered % DEAD_TICKS === 0) client.stream?.destroy();
  }, TICK_MS).unref();
  client.on("error", begin).on("ready", probe);

  return {
    outage: () => outage?.message,
    wasOutSince: (time) => outage !== undefined || recoveredAt >= time,
    report(error) {
      if (!outage) tellError(describeError(redis, error));
    },
    listen: (listener) => void listeners.push(listener),
    stop() {
      clearInterval(timer);
      listeners.length = 0;
    },
  };
}
