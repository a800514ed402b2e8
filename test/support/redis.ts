import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { Redis } from "ioredis";
import { inject, onTestFinished } from "vitest";
import { scratch } from "./cli.ts";

export const tools = inject("tools");

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts a server that keeps nothing on disk, and returns the function that kills it. */
async function launch(port, flags) {
  if (tools.redisServer) {
    const settings = ["--port", port, "--bind", "127.0.0.1", "--save", "", "--dir", scratch(), ...flags];
    const server = spawn(tools.redisServer, settings, { stdio: "ignore" });
    const exited = once(server, "exit");
    return () => (server.kill("SIGKILL"), exited);
  }
  const { GenericContainer } = await import("testcontainers");
  const container = await new GenericContainer("redis:7-alpine")
    .withExposedPorts({ container: 6379, host: port })
    .start();
  return () => container.stop({ timeout: 0 });
}

/** A Redis for this test alone. */
export async function ownRedis(...flags) {
  const port = await freePort();
  let kill;
  const client = new Redis(port, "127.0.0.1", { maxRetriesPerRequest: null, retryStrategy: () => 20 }).on(
    "error",
    () => {},
  );
  const start = async () => {
    kill = await launch(port, flags);
    await client.ping();
  };
  const stop = async () => {
    await kill?.();
    kill = undefined;
  };
  await start();
  onTestFinished(() => (client.disconnect(), stop()));
  return { url: `redis://127.0.0.1:${port}`, port, client, start, stop };
}

/** Ways for a server to answer and yet take no writes, and what a user should then be told. */
export const REFUSALS = {
  full: {
    begin: ({ client }) => client.config("SET", "maxmemory", "1"),
    end: ({ client }) => client.config("SET", "maxmemory", "0"),
    message: /OOM command not allowed.*raise its maxmemory/,
  },
  "a replica": {
    begin: async ({ client }) => client.replicaof("127.0.0.1", await freePort()),
    end: ({ client }) => client.replicaof("NO", "ONE"),
    message: /(READONLY|UNBLOCKED).*give the primary's address/,
  },
  "without scripting": {
    begin: ({ client }) => client.call("acl", "setuser", "default", "-@scripting"),
    end: ({ client }) => client.call("acl", "setuser", "default", "+@all"),
    message: /NOPERM.*Allow this user/,
  },
};
