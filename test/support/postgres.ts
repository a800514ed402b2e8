import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chownSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, inject, onTestFinished } from "vitest";
import { until } from "./cli.ts";
import { freePort } from "./redis.ts";

export const hasPostgres = Boolean(inject("tools").postgres);

export const PASSWORD = "s3cret/p@ss#word";

/** PostgreSQL refuses to run as root. */
function owner() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

/** Starts a cluster on loopback for one test file. Returns a function that gives a new schema's name in it. */
export function usePostgres() {
  let dir;
  let server;
  let port;
  async function connect(user) {
    const client = new pg.Client({
      host: "127.0.0.1",
      port,
      user,
      password: PASSWORD,
      database: "postgres",
      ssl: false,
    });
    await client.on("error", () => {}).connect();
    return client;
  }

  beforeAll(async () => {
    if (!hasPostgres) return;
    const tool = (name) => join(inject("tools").postgres, name);
    dir = mkdtempSync("/tmp/rc-pg-");
    const as = { ...owner(), cwd: dir, env: {}, stdio: "ignore" };
    if (as.uid) chownSync(dir, as.uid, as.gid);
    writeFileSync(join(dir, "password"), PASSWORD, { mode: 0o644 });
    const cluster = [
      "-U",
      "admin",
      "--pwfile",
      "password",
      "-A",
      "scram-sha-256",
      "-E",
      "UTF8",
      "--no-locale",
      "--no-sync",
    ];
    execFileSync(tool("initdb"), ["-D", "data", ...cluster], as);
    port = await freePort();
    server = spawn(tool("postgres"), ["-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "-F"], as);
    const admin = await until(() => connect("admin").catch(() => false), 100_000);
    await admin.query(`
      CREATE ROLE loader LOGIN PASSWORD '${PASSWORD}'; GRANT CREATE ON DATABASE postgres TO loader;
      CREATE ROLE reader LOGIN PASSWORD '${PASSWORD}'`);
    await admin.end();
  });
  afterAll(async () => {
    if (server?.kill("SIGQUIT")) await once(server, "exit");
    if (dir) rmSync(dir, { recursive: true, force: true });
  });

  return async function newSchema(schema = `s${randomBytes(4).toString("hex")}`) {
    /** A function that runs SQL on a connection of its own, with the schema on its path. */
    async function session(user = "loader") {
      const client = await connect(user);
      onTestFinished(() => client.end());
      await client.query(`SET search_path = ${pg.escapeIdentifier(schema)}`);
      return async (text, values) => [await client.query(text, values)].flat().at(-1).rows;
    }
    const place = `127.0.0.1:${port}/postgres?schema=${encodeURIComponent(schema)}`;
    return {
      schema,
      port,
      to: `postgres://loader@${place}`,
      withPassword: `postgres://loader:${encodeURIComponent(PASSWORD)}@${place}`,
      session,
      sql: await session(),
    };
  };
}
