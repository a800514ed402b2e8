import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bin, pathWithoutRedis, processesOf, scratch, signal } from "../support/cli.ts";
import { STAGES, aboutToUpdate, expectRecovery } from "../support/gated.ts";
import { ownRedis, tools } from "../support/redis.ts";

describe.each(STAGES)("kill -9 during %s", (stage) => {
  test("of the task's process is retried within the run", async () => {
    const place = await aboutToUpdate(stage);
    const run = place.start(["run", "gated"]);
    signal(await place.reached(stage), "SIGKILL");
    await run.says(/will be tried again: The task's process died \(SIGKILL\)/);
    expect(await place.published()).toBe(1);
    place.clear(`hold-${stage}`);
    expect((await run.ended).code).toBe(0);
    expect(await place.published()).toBe(2);
    await expectRecovery(place, stage);
  });

  test("of the command leaves the old tables and no process", async () => {
    const place = await aboutToUpdate(stage);
    const run = place.start(["run", "gated"]);
    await place.reached(stage);
    await run.stop("SIGKILL");
    await place.expectNoProcesses();
    expect(await place.published()).toBe(1);
    expect((await place.json("runs"))[0].state).toBe("interrupted");
    await expectRecovery(place, stage);
  });

  test.runIf(tools.redis)("of a worker hands its job to another", async () => {
    const { url, client } = await ownRedis();
    const place = await aboutToUpdate(stage, { REDIS_URL: url });
    const doomed = place.start(["worker"]);
    const run = place.start(["run", "gated", "--no-worker"]);
    await place.reached(stage);
    await doomed.stop("SIGKILL");
    // Its locks take six seconds to lapse, which one stage is enough to show.
    if (stage !== "join") for (const lock of await client.keys("bull:rollcall-tasks:*:lock")) await client.del(lock);
    expect(await place.published()).toBe(1);
    place.clear(`hold-${stage}`);
    const spare = place.start(["worker"]);
    expect((await run.ended).code).toBe(0);
    expect(await place.published()).toBe(2);
    await spare.stop();
    await expectRecovery(place, stage);
  });
});

test("kill -9 before any step of publishing leaves all old tables or all new", async () => {
  const place = await aboutToUpdate();
  const seen = [];
  for (let step = 1, result; result?.code !== 0; step++) {
    const old = await place.published();
    place.edition(old + 1);
    result = await place.start(["run", "gated"], { SIGNAL_AT: `${step}:SIGKILL` }).ended;
    expect(result.signal ?? result.code).toBeOneOf(["SIGKILL", 0]);
    seen.push((await place.published()) - old);
    await place.expectNoProcesses();
    // Three steps past the switch is far enough into the clearing up.
    if (seen.filter(Boolean).length === 3) break;
  }
  expect(seen.join("")).toMatch(/^0{6,}1+$/);
  place.edition(2);
  await expectRecovery(place);
});

test.each(["SIGINT", "SIGTERM"])("%s cancels the run", async (name) => {
  const place = await aboutToUpdate("summarise");
  const run = place.start(["run", "gated"]);
  await place.reached("summarise");
  signal(-run.pid, name);
  expect((await run.ended).code).toBe(name === "SIGINT" ? 130 : 143);
  await place.expectNoProcesses();
  expect([await place.published(), (await place.json("runs"))[0].state]).toEqual([1, "cancelled"]);
  await expectRecovery(place, "summarise");
});

test("two runs started at once take turns", async () => {
  const place = await aboutToUpdate("join");
  const runs = [1, 2].map(() => place.start(["run", "gated", "--json"]));
  await Promise.any(runs.map((run) => run.says(/Waiting for a run of gated/)));
  place.clear("hold-join");
  const [first, second] = (await Promise.all(runs.map(({ ended }) => ended)))
    .map(({ stdout }) => JSON.parse(stdout))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  expect([first.state, second.state, second.startedAt >= first.finishedAt]).toEqual(["succeeded", "succeeded", true]);
  await expectRecovery(place, "join");
});

test("a run frozen at the very switch cannot publish over the run that took over", async () => {
  const place = await aboutToUpdate();
  const frozen = place.start(["run", "gated"], { SIGNAL_AT: "switch:SIGSTOP" });
  await place.reached("publish");
  place.edition(3);
  await place.succeed("run", "gated");
  expect(await frozen.stop("SIGCONT")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a later one took over"),
  });
  expect(await place.published()).toBe(3);
  place.edition(2);
  await expectRecovery(place);
});

describe.runIf(tools.redis)("Redis in mid-run", () => {
  test.each([
    ["restarted", async (redis) => (await redis.stop(), redis.start())],
    ["emptied", (redis) => redis.client.flushall()],
  ])("%s: the run finishes", async (_, disturb) => {
    const redis = await ownRedis();
    const place = await aboutToUpdate("validate", { REDIS_URL: redis.url });
    const run = place.start(["run", "gated", "--concurrency", "1"]);
    await place.reached("validate");
    await disturb(redis);
    place.clear("hold-validate");
    expect((await run.ended).code).toBe(0);
    expect(await place.published()).toBe(2);
    await expectRecovery(place, "validate");
  });

  test("gone for good: the run gives up", async () => {
    const redis = await ownRedis();
    const place = await aboutToUpdate("validate", { REDIS_URL: redis.url });
    const run = place.start(["run", "gated", "--wait", "6"]);
    await place.reached("validate");
    await redis.stop();
    expect(await run.ended).toMatchObject({ code: 1, stderr: expect.stringContaining("stopped answering") });
    expect(await place.published()).toBe(1);
    await redis.start();
    await expectRecovery(place, "validate");
  });

  test.runIf(tools.redisServer)("the private one killed: it is started again", async () => {
    const place = await aboutToUpdate("validate");
    const run = place.start(["run", "gated"]);
    await place.reached("validate");
    signal(processesOf(place.dir).find(({ command }) => /server unixsocket:/.test(command)).pid, "SIGKILL");
    place.clear("hold-validate");
    expect((await run.ended).code).toBe(0);
    await expectRecovery(place, "validate");
  });
});

const canMount = spawnSync("unshare", ["-rm", "mount", "-t", "tmpfs", "none", scratch()]).status === 0;

test.runIf(canMount)(
  "a disk that fills at any point leaves whole tables, and the next run succeeds once there is room",
  async () => {
    const place = await aboutToUpdate();
    // A small disk that only this script can see. It is filled, then given back a few pages at a time.
    const script = `
    mkdir small && mount -t tmpfs -o size=2m none small && cp -a warehouse small/ || exit 9
    for free in 0 8 24 48 72 96 128 512; do
      head -c $((free * 1024)) /dev/zero > small/reserve; cat /dev/zero > small/filler 2>/dev/null; rm small/reserve
      "$0" "$1" run gated --warehouse small/warehouse > out-$free 2>&1; echo "$free $?"
      cp -a small/warehouse after-$free; rm small/filler
    done`;
    const { stdout } = spawnSync("unshare", ["-rm", "sh", "-c", script, process.execPath, bin], {
      cwd: place.dir,
      env: place.env,
      encoding: "utf8",
      timeout: 280_000,
    });
    const results = stdout
      .trim()
      .split("\n")
      .map((line) => line.split(" "));
    expect(results.map(([, code]) => code).join("")).toMatch(/^1{3,}0+$/);
    for (const [free, code] of results) {
      expect(await place.published(join(place.dir, `after-${free}`))).toBe(code === "0" ? 2 : 1);
      if (code === "1")
        expect(readFileSync(join(place.dir, `out-${free}`), "utf8")).toMatch(/no room to write.*Free some disk space/);
      expect(readFileSync(join(place.dir, `out-${free}`), "utf8")).not.toMatch(/no room to write.*no room to write/);
    }
    await place.expectNoProcesses();
  },
);

test("a write refused for its size does the same, where no disk can be mounted to fill", async () => {
  const place = await aboutToUpdate(undefined, { PATH: pathWithoutRedis() });
  const limited = spawnSync(
    "/bin/sh",
    ["-c", 'ulimit -f 1; trap "" XFSZ; exec "$0" "$1" run gated', process.execPath, bin],
    { cwd: place.dir, env: place.env, encoding: "utf8", timeout: 200_000 },
  );
  expect(limited).toMatchObject({ status: 1, stderr: expect.stringContaining("no room to write") });
  expect(await place.published()).toBe(1);
  await expectRecovery(place);
});
