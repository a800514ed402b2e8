import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildProgram } from "../../src/cli/program/index.ts";
import { bin, project, root } from "../support/cli.ts";
import { gated } from "../support/gated.ts";
import { freePort, tools } from "../support/redis.ts";
import { inTerminal } from "../support/terminal.ts";
import { sessions, trust } from "../support/trust.ts";

test.each([
  [["run", "attendence-weekly"], /Did you mean attendance-weekly\?/],
  [["run", "attendance-weekly", "--param", "yeargroup=x"], /Did you mean yearGroup\?/],
  [["run", "attendance-weekly", "--param", "asOf=soon"], /--param asOf=soon/],
  [["run", "attendance-weekly", "--forse"], /Did you mean --force\?/],
  [["stauts"], /Did you mean status\?/],
  [["logs", "nothing"], /There is no run nothing/],
  [["schedule", "add", "price-paid", "--cron", "often"], /not a cron pattern/],
  [["schedule", "add", "price-paid", "--tz", "Europe/Londn"], /not a time zone/],
  [["serve", "--host", "0.0.0.0"], /needs a token/],
  [["explore"], /needs a terminal/],
])("wrong usage exits 2 and helps: %j", async (args, message) => {
  expect(await project().attempt(...args)).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

function throughNpm(args, files = {}) {
  const place = project({ "package.json": JSON.stringify({ scripts: { rollcall: `node "${bin}"` } }), ...files });
  return spawnSync("npm", ["run", "rollcall", ...args], { cwd: place.dir, env: place.env, encoding: "utf8" });
}

test.each([
  [["run", "student-change"], "--dry-run"],
  [["run", "student-change"], "--no-worker"],
  [["schedule", "add", "price-paid"], "--tz=UTC"],
  [["schedule", "add", "price-paid"], "--id=second"],
  [["rollback", "price-paid"], "--to=20240912"],
  [["query", "SELECT 1"], "--limit=5"],
])("a flag that npm keeps for itself is not silently ignored: %j %s", (args, flag) => {
  expect(throughNpm([...args, flag])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`npm took ${flag.split("=")[0]} for itself`),
  });
});

test("npm's own settings are not taken for lost flags", () => {
  const npmrc = { ".npmrc": "timeout=60000\nport=8080\n" };
  expect(throughNpm(["--", "run", "student-change", "--dry-run"], npmrc)).toMatchObject({ status: 0 });
});

test("there is a version, and every command has help with an example", async () => {
  const place = project();
  expect((await place.succeed("--version")).stdout.trim()).toBe(
    JSON.parse(readFileSync(join(root, "package.json"), "utf8")).version,
  );
  const { commands } = buildProgram();
  expect(commands).toHaveLength(20);
  for (const command of commands) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`Examples:\n  rollcall ${command.name()}`);
  }
  expect((await place.succeed("run", "--help")).stdout).toContain("Examples:\n  rollcall run");
});

test("list and graph describe the pipelines", async () => {
  const place = project();
  expect((await place.json("list")).map(({ name }) => name)).toEqual([
    "absence-england",
    "attendance-weekly",
    "developer-survey",
    "price-paid",
    "student-change",
  ]);
  expect((await place.succeed("list", "attendance-weekly")).stdout).toMatch(
    /yearGroup +recorded, at-the-time +recorded/,
  );
  expect((await place.succeed("graph", "attendance-weekly")).stdout).toMatch(/validate +← each ingest/);
  expect((await gated().succeed("graph", "gated", "--format", "mermaid")).stdout).toMatch(
    /^flowchart LR\n.*n2\["validate"\].*n1 -- each --> n2.*n3 --> n4\n {2}n2 --> n4/s,
  );
});

test.each([
  [{}, /No fact_AttendanceSession in .*data\/attendance-weekly. Looked for .* found dim_Organisation.csv/],
  [
    { "fact_AttendanceSession.csv": "organisationkey,studentkey,Date,Mark\n" },
    /fact_AttendanceSession.csv has no column Session/,
  ],
  [
    { "fact_AttendanceSession.csv": "organisationkey,studentkey,Date,Session,is_present\n" },
    /no column Mark, nor both/,
  ],
])("a missing source or column is named, with no stack trace: %#", async (files, message) => {
  const { code, stderr } = await trust(files).attempt("run", "attendance-weekly");
  expect(code).toBe(1);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test("in a pipe, progress is plain lines on stderr and the summary is on stdout", async () => {
  const { stdout, stderr } = await trust({ "fact_AttendanceSession.csv": sessions("A,p1,2024-09-09,AM,/") }).succeed(
    "run",
    "attendance-weekly",
  );
  expect(stdout).toMatch(
    /1 {2}rows read\n.*counted\n.*collapsed\n.*quarantined\n.*Warning: .*warehouse\/fact_attendance_weekly +1 row/s,
  );
  expect(stderr).toMatch(/^validate\[A\] done in/m);
  expect(stdout + stderr).not.toContain("\x1b");
});

test.runIf(tools.tmux).each([
  [{}, true],
  [{ NO_COLOR: "1" }, false],
])("on a terminal, progress is live: %j", async (env, isColoured) => {
  const place = gated();
  place.set("hold-join");
  const terminal = inTerminal(place, ["run", "gated"], env);
  await terminal.shows(/✓ validate +3\/3\n[⠀-⣿] join\n· summarise/);
  expect(terminal.screen("-e").includes("\x1b[3")).toBe(isColoured);
  terminal.press("C-c");
  await terminal.shows(/gated was cancelled.*exit 130/s);
});

test("history is readable with Redis down", async () => {
  const place = gated();
  const run = await place.json("run", "gated");
  place.env.REDIS_URL = `redis://127.0.0.1:${await freePort()}`;
  expect(await place.json("status")).toMatchObject({
    queue: { isUp: false },
    pipelines: [{ name: "gated", lastSuccess: { id: run.id } }],
  });
  expect(await place.json("runs", "gated")).toMatchObject([{ id: run.id, state: "succeeded" }]);
  expect((await place.succeed("status", run.id.slice(-4))).stdout).toMatch(/validate\[b\] +done +1 +\d+ ms/);
  expect(await place.json("logs", run.id)).toContainEqual(
    expect.objectContaining({ run: run.id, task: "join", attempt: 1, level: "info" }),
  );
});
