import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "../../bin/build.js";

const onPath = (...names) =>
  names.map((name) => spawnSync("sh", ["-c", `command -v ${name}`], { encoding: "utf8" }).stdout.trim()).find(Boolean);

/** The folder of initdb and pg_ctl, which Debian keeps off PATH. */
function postgresFolder() {
  const debian = "/usr/lib/postgresql";
  const versions = existsSync(debian) ? readdirSync(debian).sort((a, b) => b - a) : [];
  const initdb = onPath("initdb", ...versions.map((version) => join(debian, version, "bin/initdb")));
  return initdb && dirname(realpathSync(initdb));
}

/** Finds what some tests need. Without it they are skipped and say why, except in CI, where that is a failure. */
export default async function setup({ provide }) {
  provide("command", fileURLToPath(await build()));
  const redisServer = onPath("redis-server", "valkey-server");
  const hasDocker = !redisServer && spawnSync("docker", ["info"], { timeout: 10_000 }).status === 0;
  const tools = {
    redisServer,
    redis: Boolean(redisServer) || hasDocker,
    chromium: process.env.CHROMIUM_PATH || onPath("chromium", "chromium-browser", "google-chrome"),
    tmux: onPath("tmux"),
    postgres: postgresFolder(),
    azurite: onPath(JSON.stringify(fileURLToPath(new URL("../../node_modules/.bin/azurite-blob", import.meta.url)))),
  };
  const gaps = [
    !tools.redis && "the queue tests: there is no redis-server or valkey-server on PATH, and no Docker engine",
    !redisServer && tools.redis && "the private Redis tests: there is no redis-server or valkey-server on PATH",
    !tools.chromium && "the browser tests: there is no Chromium on PATH or in CHROMIUM_PATH",
    !tools.tmux && "the terminal tests: there is no tmux on PATH",
    !tools.postgres && "the PostgreSQL tests: there is no initdb on PATH or in /usr/lib/postgresql",
    !tools.azurite && "the Azure tests: azurite is not installed",
  ].filter(Boolean);
  if (gaps.length > 0 && process.env.CI === "true")
    throw new Error(`CI must run every test, but cannot run ${gaps.join("; ")}.`);
  provide("tools", tools);
  const compiled = mkdtempSync(join(tmpdir(), "rollcall-compiled-"));
  provide("compiled", compiled);
  return () => {
    rmSync(compiled, { recursive: true });
    for (const gap of gaps) console.warn(`Skipped ${gap}.`);
  };
}
