import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Redis, type RedisOptions } from "ioredis";
import { InputError } from "../support/errors.ts";
import { type Monitor, startMonitor } from "./monitor.ts";
import { PRIVATE_REDIS, type PrivateRedis, joinPrivateRedis } from "./private-redis.ts";
import { causeOf, describeRefusal, isRefusal, tryWriting } from "./refusal.ts";

/** How long to keep trying a server that turns connections away, and how long to wait for one that is only slow. */
const CONNECT_MS = 3000;
export const ANSWER_MS = 10_000;
const BACK_OFF_MS = 1000;
/** A server may refuse these and still be of use. */
const INCIDENTAL = ["client", "info", "hello", "auth"];

export interface Connection extends Monitor {
  client: Redis;
  /** Safe to print: it has no password. */
  description: string;
  close(): void;
}

export interface QueueLocation {
  warehouse: string;
  redis?: string;
}

export const HOW_TO_GET_REDIS = "Install redis-server or valkey-server, or give --redis URL.";

/** The named Redis, or else the warehouse's private one. Nothing only when none is named and none can be had. */
export async function connect(
  { warehouse, redis }: QueueLocation,
  { mayStart }: { mayStart: boolean },
): Promise<Connection | undefined> {
  if (redis) return ready(new Redis(redis, { ...clientOptions(), ...tlsOptions(redis) }), describe(redis));
  const own = await joinPrivateRedis(warehouse, mayStart);
  return own && ready(new Redis({ ...clientOptions(), path: own.socket }), PRIVATE_REDIS, own);
}

export async function requireConnection(location: QueueLocation): Promise<Connection> {
  const connection = await connect(location, { mayStart: true });
  if (!connection) throw new InputError(`This command needs Redis. ${HOW_TO_GET_REDIS}`);
  return connection;
}

/**
 * A refused command drops its connection, which is made again after a pause. After a failover that finds the new
 * primary, and it is what slows BullMQ, whose workers repeat a refused command at once. Its own connections copy these.
 */
function clientOptions(): RedisOptions {
  let refusedAt = 0;
  return {
    maxRetriesPerRequest: null,
    connectTimeout: ANSWER_MS,
    retryStrategy: (times) => (Date.now() - refusedAt < BACK_OFF_MS ? BACK_OFF_MS : Math.min(times * 50, 500)),
    reconnectOnError({ message, command }: Error & { command?: { name: string } }) {
      if (message.startsWith("NOSCRIPT") || INCIDENTAL.includes(command?.name ?? "")) return false;
      refusedAt = Date.now();
      return true;
    },
  };
}

/** Hosted servers share an address and choose by name, which Node sends only if told to. */
function tlsOptions(url: string): RedisOptions {
  const { protocol, hostname } = new URL(url);
  return protocol === "rediss:" && !isIP(hostname.replace(/^\[|]$/g, "")) ? { tls: { servername: hostname } } : {};
}

const describe = (url: string): string => `Redis at ${new URL(url).host}`;

async function ready(client: Redis, description: string, own?: PrivateRedis): Promise<Connection> {
  let lastError: unknown;
  let report = (error: unknown): void => void (lastError = error);
  client.on("error", (error) => (lastError = error));
  client.on("reconnecting", () => void own?.ensure().catch((error) => report(error)));
  client.on("connect", () => own?.noteConnected());
  const leave = (): void => {
    client.disconnect();
    own?.leave();
  };
  try {
    const asking = Promise.all([client.info("memory"), tryWriting(client)]);
    const answers =
      (await within(CONNECT_MS, asking)) ?? (await within(lastError ? 0 : ANSWER_MS - CONNECT_MS, asking));
    if (!answers) throw lastError ?? new Error("no answer");
    checkKeepsJobs(answers[0], description);
  } catch (error) {
    leave();
    if (error instanceof InputError) throw error;
    const isSignedIn = isRefusal(error) && !/NOAUTH|WRONGPASS/.test(causeOf(error));
    if (isSignedIn) throw new InputError(describeRefusal(description, error));
    throw new InputError(`Cannot reach ${description} (${causeOf(error)}). Start it, or correct --redis or REDIS_URL.`);
  }

  const { stop, ...monitor } = startMonitor(client, description, () => {
    // Newcomers can no longer find this server, so everyone on it is sent to the one that they will start.
    if (client.status === "ready" && own?.isCutOff()) client.call("client", "kill", "skipme", "no").catch(report);
  });
  report = monitor.report;
  return { ...monitor, client, description, close: () => (stop(), leave()) };
}

function checkKeepsJobs(memory: string, description: string): void {
  const policy = /maxmemory_policy:(\S+)/.exec(memory)?.[1] ?? "noeviction";
  if (policy === "noeviction") return;
  throw new InputError(
    `${description} may drop jobs, because its maxmemory-policy is ${policy}. Set it to noeviction.`,
  );
}

/** Commands wait for ever for a Redis that is down, so anything that must finish is given a limit. */
export function within<Result>(milliseconds: number, work: Promise<Result>): Promise<Result | undefined> {
  return Promise.race([work, sleep(milliseconds, undefined, { ref: false })]);
}
