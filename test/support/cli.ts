import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, inject, vi } from "vitest";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const bin = join(root, "bin/rollcall.js");

let base;
const leftovers = [];

export const afterThisFile = (close) => void leftovers.push(close);

export function scratch() {
  // Short, because a socket's path is limited.
  base ??= realpathSync(mkdtempSync("/tmp/rc-"));
  return mkdtempSync(join(base, "t"));
}

export async function tidyUp() {
  for (const close of leftovers.splice(0)) await close();
  if (!base) return;
  for (const { pid } of processesOf(base)) signal(pid, "SIGKILL");
  rmSync(base, { recursive: true, force: true, maxRetries: 5 });
  base = undefined;
}

export function write(dir, files) {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), contents);
  }
  return dir;
}

export function signal(pid, name) {
  try {
    process.kill(pid, name);
  } catch {
    // It has already gone.
  }
}

/** Every live process whose arguments or environment mention a folder. */
export function processesOf(dir) {
  const lines = execFileSync("ps", ["axeww", "-o", "pid=,stat=,command="], {
    encoding: "utf8",
    maxBuffer: 2 ** 26,
  }).split("\n");
  const found = lines.filter((line) => line.includes(dir)).map((line) => /^\s*(\d+) (\S+)\s+(.*)/.exec(line));
  return found
    .filter((match) => match && !match[2].startsWith("Z"))
    .map((match) => ({ pid: Number(match[1]), command: match[3].slice(0, 200) }));
}

export const until = (check, timeout = 100_000) => vi.waitUntil(check, { timeout, interval: 25 });

/** A PATH with node on it, and so no Redis. */
export function pathWithoutRedis() {
  const dir = scratch();
  symlinkSync(process.execPath, join(dir, "node"));
  return dir;
}

/** An empty folder to run commands in, with a warehouse and a private Redis of its own. */
export function project(files = {}, sharedEnv = {}, command = inject("command")) {
  const dir = write(scratch(), files);
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(ROLLCALL_|AZURE_|PG|REDIS_URL|npm_|INIT_CWD|NODE_ENV)/.test(name),
  );
  const env = {
    ...Object.fromEntries(inherited),
    ROLLCALL_RUNTIME_DIR: join(dir, ".run"),
    ROLLCALL_MIRROR: join(dir, ".mirror"),
    ROLLCALL_CONCURRENCY: String(inject("concurrency")),
    ...sharedEnv,
  };
  // The bundled pipelines are compiled once for all.
  if (!Object.keys(files).some((path) => path.endsWith(".ts"))) {
    mkdirSync(join(dir, ".run"), { mode: 0o700 });
    symlinkSync(inject("compiled"), join(dir, ".run/pipelines"));
  }

  function start(args, extraEnv = {}, program = command) {
    const child = spawn(process.execPath, [program, ...args], {
      cwd: dir,
      env: { ...env, ...extraEnv },
      detached: true,
    });
    const started = { pid: child.pid, stdout: "", stderr: "" };
    child.stdout.setEncoding("utf8").on("data", (text) => (started.stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (started.stderr += text));
    started.ended = new Promise((resolve) =>
      child.on("close", (code, signal) => resolve({ ...started, code, signal })),
    );
    started.says = (pattern) => until(() => pattern.exec(started.stdout + started.stderr));
    started.stop = (name = "SIGTERM") => (signal(child.pid, name), started.ended);
    return started;
  }

  const attempt = (...args) => start(args).ended;
  async function succeed(...args) {
    const result = await attempt(...args);
    expect(result.code, result.stderr).toBe(0);
    return result;
  }

  return {
    dir,
    env,
    warehouse: join(dir, "warehouse"),
    start,
    attempt,
    succeed,
    json: async (...args) => JSON.parse((await succeed(...args, "--json")).stdout),
    expectNoProcesses: () => vi.waitFor(() => expect(processesOf(dir)).toEqual([]), { timeout: 60_000, interval: 50 }),
  };
}

/** The labels of a run's jobs that are in some state. */
export const jobsIn = (run, state) =>
  run.tasks.flatMap(({ name, jobs }) =>
    jobs
      .filter((job) => job.state === state)
      .map(({ partition }) => (partition === undefined ? name : `${name}[${partition}]`)),
  );
