import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createConnection } from "node:net";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../support/errors.ts";
import { digest, realPath, runtimeDir } from "../support/files.ts";
import { acquireLease } from "../support/lease.ts";
import { spawnTethered } from "../support/tether.ts";

const START_MS = 30_000;

export const PRIVATE_REDIS = "the warehouse's private Redis";

export interface PrivateRedis {
  socket: string;
  /** Starts the server unless it is running. */
  ensure(): Promise<void>;
  noteConnected(): void;
  /** Whether the socket that was last connected to has been deleted, as by a clear-out of /tmp. */
  isCutOff(): boolean;
  leave(): void;
}

export function findRedisServer(): string | undefined {
  const dirs = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return ["redis-server", "valkey-server"]
    .flatMap((name) => dirs.map((dir) => join(dir, name)))
    .find((path) => fs.existsSync(path));
}

/** The same for every path that leads to a warehouse, whether or not it exists yet. */
export const warehouseId = (warehouse: string): string => digest(realPath(warehouse)).slice(0, 16);

/**
 * Becomes a user of a warehouse's own Redis. Every user holds a named pipe open, and the server is tethered to its other
 * end, so it stops when the last of them leaves or dies. It stores nothing: the warehouse holds all that must last.
 */
export async function joinPrivateRedis(warehouse: string, mayStart: boolean): Promise<PrivateRedis | undefined> {
  const dir = join(runtimeDir(), warehouseId(warehouse));
  const [socket, pipe] = [join(dir, "redis.sock"), join(dir, "users")];
  const server = findRedisServer();
  if (!(server && mayStart) && !(await isListening(socket))) return undefined;

  let membership: number | undefined;
  let starting: Promise<void> | undefined;
  let connectedTo: number | undefined;
  const leave = (): void => {
    if (membership !== undefined) fs.closeSync(membership);
    membership = undefined;
  };
  const ensure = async (): Promise<void> => {
    if (membership === undefined || fs.fstatSync(membership).ino !== inodeOf(pipe)) {
      leave();
      membership = openPipe(pipe);
    }
    if (server && mayStart) await (starting ??= start(server, socket, pipe).finally(() => (starting = undefined)));
  };
  await ensure();
  return {
    socket,
    ensure,
    noteConnected: () => void (connectedTo = inodeOf(socket)),
    isCutOff: () => connectedTo === undefined || connectedTo !== inodeOf(socket),
    leave,
  };
}

const inodeOf = (path: string): number | undefined => fs.statSync(path, { throwIfNoEntry: false })?.ino;

function openPipe(pipe: string): number {
  // The runtime folder is made again, as private as before, if it has been deleted.
  runtimeDir();
  fs.mkdirSync(dirname(pipe), { recursive: true });
  try {
    if (!fs.existsSync(pipe)) execFileSync("/bin/sh", ["-c", 'command -p mkfifo "$0"', pipe], { stdio: "pipe" });
  } catch (error) {
    if (!fs.existsSync(pipe)) throw error;
  }
  return fs.openSync(pipe, "r+");
}

async function start(server: string, socket: string, pipe: string): Promise<void> {
  if (await isListening(socket)) return;
  const dir = dirname(socket);
  const lease = await acquireLease(join(dir, "starting"), "starting Redis");
  try {
    if (await isListening(socket)) return;
    const logfile = join(dir, "redis.log");
    const settings = { port: "0", unixsocket: socket, unixsocketperm: "700", save: "", appendonly: "no", dir, logfile };
    fs.writeFileSync(logfile, "");
    const tether = fs.openSync(pipe, "r");
    const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value]);
    const child = spawnTethered([server, ...flags], ["ignore", "ignore", "ignore", tether]);
    fs.closeSync(tether);
    child.unref();
    for (const deadline = Date.now() + START_MS; !(await isListening(socket)); await sleep(3)) {
      if (child.exitCode === null && Date.now() < deadline) continue;
      throw new InputError(`${server} did not start. See ${logfile}, or give a running Redis as --redis.`);
    }
  } finally {
    lease.release();
  }
}

function isListening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = createConnection(path, () => (socket.destroy(), resolve(true))).on("error", () => resolve(false));
  });
}
