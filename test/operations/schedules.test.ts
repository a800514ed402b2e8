import { spawnSync } from "node:child_process";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { runArguments } from "../../src/queue/arguments.ts";
import { readSchedule, slotOwed } from "../../src/queue/schedules.ts";
import { bin, write } from "../support/cli.ts";
import { gated } from "../support/gated.ts";
import { freePort } from "../support/redis.ts";
import { LONG_AGO, storeSchedule, storedSchedule, webhook } from "./support.ts";

/** When a server that looks every quarter of an hour would run, in UTC. */
function firings(cron, from, days) {
  const times = [];
  let last = new Date(from);
  for (let minutes = 0; minutes < days * 1440; minutes += 15) {
    const now = new Date(Date.parse(from) + minutes * 60_000);
    const slot = slotOwed({ cron, timeZone: "Europe/London" }, last, now);
    if (slot) times.push(now.toISOString().slice(5, 16));
    last = slot ?? last;
  }
  return times;
}

test("a clock change neither skips nor doubles a run", () => {
  expect(firings("30 1 * * *", "2026-03-28T00:00Z", 3)).toEqual(["03-28T01:30", "03-29T01:30", "03-30T00:30"]);
  expect(firings("30 1 * * *", "2026-10-24T00:00Z", 3)).toEqual(["10-24T00:30", "10-25T00:30", "10-26T01:30"]);
  expect(firings("0 6 * * 1", "2026-10-18T00:00Z", 9)).toEqual(["10-19T05:00", "10-26T06:00"]);
});

test("adding a schedule shows when it fires, and says that nothing is serving", async () => {
  const place = gated();
  const { stdout, stderr } = await place.succeed("schedule", "add", "gated", "--webhook", "http://127.0.0.1:1/secret");
  expect(stdout).toMatch(/"0 6 \* \* 1" \(Europe\/London\).*\n {2}Next: Mon .* 06:00/);
  expect(stderr).toContain("Nothing is serving");
  expect(JSON.stringify([await place.json("status"), await place.json("schedule", "list")])).not.toContain("secret");
  await place.succeed("schedule", "remove", "gated");
  expect(await place.json("schedule", "list")).toEqual([]);
});

test("a crontab line works, with cron's bare environment", async () => {
  const place = gated();
  const line = `cd "${place.dir}" && "${process.execPath}" "${bin}" run gated`;
  const env = {
    PATH: `/usr/bin:/bin:${dirname(process.execPath)}`,
    ROLLCALL_RUNTIME_DIR: place.env.ROLLCALL_RUNTIME_DIR,
  };
  expect(spawnSync("/bin/sh", ["-c", line], { cwd: "/", env, stdio: "ignore", timeout: 200_000 }).status).toBe(0);
  expect(await place.published()).toBe(1);
});

test("a webhook hears of a failed run, and not of a good one", async () => {
  const [place, { posts, url }] = [gated(), await webhook()];
  await place.succeed("run", "gated", "--webhook", url);
  await place.attempt("run", "gated", "--webhook", url, "--data", "absent");
  expect(posts).toMatchObject([
    { pipeline: "gated", state: "failed", text: expect.stringMatching(/Cannot open the folder .*absent/) },
  ]);
});

test("a schedule carries all that a run can be given, and no credential", async () => {
  const place = gated();
  write(place.dir, { "map.yaml": "" });
  const { stdout, stderr } = await place.succeed(
    ...["schedule", "add", "gated", "--data", "az://lake/export", "--map", "map.yaml", "--downstream", "--with-csv"],
    ...[
      "--deliver",
      "share",
      "--deliver",
      "postgres://ann:hunter2@127.0.0.1:1/trust",
      "--timeout",
      "60",
      "--wait",
      "9",
    ],
  );
  expect(stdout + stderr + storedSchedule(place)).not.toContain("hunter2");
  expect(stderr).toMatch(/PGPASSWORD.*AZURE_STORAGE_CONNECTION_STRING/s);
  expect(stdout).toContain(
    "on az://lake/export, mapped by map.yaml, then the pipelines that read it, delivering to share",
  );
  expect(runArguments(readSchedule(place.warehouse, "gated"))).toEqual([
    ...["run", join(place.dir, "pipelines/gated.ts"), "--data=az://lake/export", `--map=${place.dir}/map.yaml`],
    ...["--timeout=60", "--wait=9", `--deliver=${place.dir}/share`, "--deliver=postgres://ann@127.0.0.1:1/trust"],
    ...["--with-csv", "--downstream"],
  ]);
});

test("status --check needs no Redis, and fails on an empty warehouse, an overdue slot and a damaged schedule", async () => {
  const place = gated({ REDIS_URL: `redis://127.0.0.1:${await freePort()}` });
  const check = () => place.attempt("status", "--check");
  expect(await check()).toMatchObject({ code: 1, stderr: expect.stringContaining("no schedules and no runs") });
  storeSchedule(place);
  expect(await check()).toMatchObject({ code: 0, stderr: "" });
  storeSchedule(place, { addedAt: LONG_AGO });
  storeSchedule(place, { id: "bad", cron: "61 * * * *" });
  const { code, stdout } = await check();
  expect([code, stdout]).toEqual([1, expect.stringMatching(/bad.json cannot be run.*overdue.*due on Fri 1 Jan 2016/s)]);
  expect((await place.start(["status"], { REDIS_URL: "" }).ended).stdout).toContain(stdout);
});
