import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { until } from "../support/cli.ts";
import { snapshot } from "../support/duck.ts";
import { gated } from "../support/gated.ts";
import { network, whyNoHosts } from "../support/hosts.ts";
import { tools } from "../support/redis.ts";

const hostsOf = (jobs) => [...new Set(jobs.map(({ worker }) => worker.split("/")[0]))].sort();

async function resultOf(command) {
  const { code, stdout, stderr } = await command.ended;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

test("of two workers on their own hosts, one is cut off in mid-job and comes back", async ({ skip }) => {
  const reason = tools.redisServer ? whyNoHosts() : "there is no redis-server or valkey-server on PATH";
  if (reason) skip(reason);
  const place = gated();
  const [planner, north, south] = await network(place, ["planner", "north", "south"], tools.redisServer);
  const run = (...args) => planner.rollcall("run", ...args, "--no-worker", "--wait", "100", "--json");
  const workers = async () => (await resultOf(planner.rollcall("status", "--json"))).queue.workers;

  place.set("hold-join");
  const cutOff = north.rollcall("worker", "--concurrency", "1");
  const first = run("gated");
  const stranded = await place.reached("join");
  south.rollcall("worker", "--concurrency", "1");
  north.cut();
  await cutOff.says(/Redis at .* stopped answering/);
  await until(async () => (await place.reached("join")) !== stranded);
  // Both hosts now finish the same job, and the one that is cut off can still write to the warehouse.
  place.clear("hold-join");
  const { tasks } = await resultOf(first);
  expect(tasks.map(({ jobs }) => hostsOf(jobs).join())).toEqual(["north", "north", "south", "south", "south", "south"]);
  expect([tasks[2].jobs[0].attempts, await place.published()]).toEqual([2, 1]);
  expect(await workers()).toEqual([expect.stringMatching(/^south\//)]);

  place.edition(2);
  await resultOf(run("gated"));
  north.heal();
  await cutOff.says(/is working again/);
  await until(async () => (await workers()).length === 2);
  expect(await place.published()).toBe(2);

  const shared = await resultOf(run("attendance-weekly", "--warehouse", "shared"));
  expect(hostsOf(shared.tasks.flatMap(({ jobs }) => jobs))).toEqual(["north", "south"]);
  await place.succeed("run", "attendance-weekly", "--warehouse", "alone");
  expect(snapshot(join(place.dir, "shared"))).toEqual(snapshot(join(place.dir, "alone")));
  for (const { name } of [planner, north, south])
    expect(readdirSync(join(place.dir, `.run-${name}`))).toContain("pipelines");
});
