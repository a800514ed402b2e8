import type { Redis } from "ioredis";
import { messageOf } from "../support/errors.ts";

const REMEDIES: [RegExp, string][] = [
  [/\bOOM\b/, "It is full: raise its maxmemory, or give Rollcall a Redis of its own"],
  [/READONLY|MASTERDOWN|UNBLOCKED/, "It is a replica: give the primary's address"],
  [/CROSSSLOT|CLUSTERDOWN|\bMOVED\b/, "It is a cluster, which Rollcall cannot use: give a single server"],
  [
    /NOPERM|ACL|unknown command|can't run this command/,
    "Allow this user INFO, scripts, and all commands on bull:* keys",
  ],
  [/MISCONF/, "It cannot save to its disk: see its log"],
];

/** Does what BullMQ needs of a server: a script that writes to keys which a cluster would keep apart. */
export const tryWriting = (client: Redis): Promise<unknown> =>
  client.eval(
    "for _, key in ipairs(KEYS) do redis.call('SET', key, '', 'PX', 1000) end",
    2,
    "bull:rollcall-tasks:probe-1",
    "bull:rollcall-tasks:probe-2",
  );

/** An error that the server sent, as against a failure to reach it. */
export const isRefusal = (error: unknown): boolean => (error as Error | undefined)?.name === "ReplyError";

/** An error in Redis's own words, less the script's fingerprint. A failure to connect may have only a code. */
export const causeOf = (error: unknown): string =>
  (messageOf(error) || String((error as NodeJS.ErrnoException).code)).replace(/\.? script: [\da-f]{40}.*|\.$/s, "");

export function describeRefusal(redis: string, error: unknown): string {
  const cause = causeOf(error);
  const remedy = REMEDIES.find(([pattern]) => pattern.test(cause))?.[1] ?? "See its log";
  return `${redis} refuses the queue's commands (${cause}). ${remedy}.`;
}

export const describeError = (redis: string, error: unknown): string =>
  isRefusal(error) ? describeRefusal(redis, error) : `The queue reported an error: ${causeOf(error)}.`;
