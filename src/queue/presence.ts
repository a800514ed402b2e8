// Who is taking jobs from a queue. Redis's list of clients will not do: it may be forbidden, and it shows frozen ones.
import { workerName } from "../runner/attempt.ts";
import type { Connection } from "./connection.ts";

const BEAT_MS = 1000;
const LAPSE_SECONDS = 6;

const keyOf = (queue: string): string => `bull:${queue}:present`;

// By the server's clock, so that hosts need not agree.
const BEAT = `
  local now = redis.call('TIME')[1]
  redis.call('ZREMRANGEBYSCORE', KEYS[1], 0, now - ARGV[2] - 1)
  redis.call('ZADD', KEYS[1], now, ARGV[1])
  redis.call('EXPIRE', KEYS[1], ARGV[2] + 1)`;
const LIST = "return redis.call('ZRANGEBYSCORE', KEYS[1], redis.call('TIME')[1] - ARGV[1], '+inf')";

/** Keeps this process on a queue's list, until the function that it returns is called. */
export function announce({ client, report }: Connection, queue: string): () => Promise<unknown> {
  let beating: Promise<unknown> | undefined;
  const beat = (): void =>
    void (beating ??= client
      .eval(BEAT, 1, keyOf(queue), workerName, LAPSE_SECONDS)
      .catch(report)
      .finally(() => (beating = undefined)));
  const timer = setInterval(beat, BEAT_MS).unref();
  beat();
  return () => (clearInterval(timer), client.zrem(keyOf(queue), workerName).catch(report));
}

export async function presentOn({ client }: Connection, queue: string): Promise<string[]> {
  return ((await client.eval(LIST, 1, keyOf(queue), LAPSE_SECONDS)) as string[]).sort();
}
