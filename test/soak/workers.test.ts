import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { processesOf, project, signal, until } from "../support/cli.ts";
import { snapshot } from "../support/duck.ts";
import { aboutToUpdate, expectRecovery, gated } from "../support/gated.ts";
import { ownRedis, tools } from "../support/redis.ts";

const workersOf = (run) =>
  new Set(run.tasks.flatMap(({ jobs }) => jobs.map((job) => Number(job.worker.split("/")[1]))));

/** So that a short --wait is not spent on the worker's start. */
async function readyWorker(place) {
  const worker = place.start(["worker"]);
  await worker.says(/Working on/);
  return worker;
}

describe.runIf(tools.redis)("workers", () => {
  test("two share one run, and give the same tables as one", async () => {
    const place = project({}, { REDIS_URL: (await ownRedis()).url });
    const workers = [1, 2].map(() => place.start(["worker", "--concurrency", "1"]));
    await until(async () => (await place.json("status")).queue.workers.length === 2);
    expect(workersOf(await place.json("run", "attendance-weekly", "--no-worker"))).toEqual(
      new Set(workers.map(({ pid }) => pid)),
    );
    await workers[1].stop();
    expect(workersOf(await place.json("run", "attendance-weekly", "--no-worker", "--warehouse", "single"))).toEqual(
      new Set([workers[0].pid]),
    );
    expect(snapshot(join(place.dir, "single"))).toEqual(snapshot(place.warehouse));
    await workers[0].stop();
    await place.expectNoProcesses();
  });

  test("one drains on SIGTERM: it finishes its job and takes no more, even if its task is signalled too", async () => {
    const place = await aboutToUpdate("join", { REDIS_URL: (await ownRedis()).url });
    const worker = await readyWorker(place);
    const run = place.start(["run", "gated", "--no-worker", "--wait", "8", "--json"]);
    for (const pid of [await place.reached("join"), worker.pid]) signal(pid, "SIGTERM");
    await worker.says(/Finishing the jobs under way/);
    place.clear("hold-join");
    expect((await worker.ended).code).toBe(0);
    const { stdout, stderr } = await run.ended;
    expect(JSON.parse(stdout).tasks.slice(2, 4)).toMatchObject([
      { jobs: [{ state: "done", attempts: 1 }] },
      { jobs: [{ state: "failed", attempts: 0 }] },
    ]);
    expect(stderr).toMatch(/Waiting for a worker.*No worker took this job/s);
    await expectRecovery(place, "join");
  });

  test("one with other code says so, and leaves the run to one that matches", async () => {
    const env = { REDIS_URL: (await ownRedis()).url };
    const [place, elsewhere] = [gated(env), gated(env)];
    appendFileSync(join(elsewhere.dir, "pipelines/gated.ts"), "// an older copy\n");
    const stranger = elsewhere.start(["worker"]);
    const run = place.start(["run", "gated", "--no-worker", "--json"]);
    await run.says(/is not computing for this run, because its code differs/);
    await stranger.says(/Not computing for this run, because its code differs/);
    const matching = place.start(["worker"]);
    expect(workersOf(JSON.parse((await run.ended).stdout))).toEqual(new Set([matching.pid]));
    await Promise.all([stranger.stop(), matching.stop()]);
  });

  test("one that wakes after its job was redone changes nothing", async () => {
    const place = await aboutToUpdate("persist", { REDIS_URL: (await ownRedis()).url });
    const sleeper = place.start(["worker", "--concurrency", "1"]);
    const run = place.start(["run", "gated", "--no-worker"]);
    const frozen = [sleeper.pid, await place.reached("persist")];
    for (const pid of frozen) signal(pid, "SIGSTOP");
    place.clear("hold-persist");
    const spare = place.start(["worker"]);
    expect((await run.ended).code).toBe(0);
    place.edition(3);
    await place.succeed("run", "gated", "--no-worker");

    for (const pid of frozen.reverse()) signal(pid, "SIGCONT");
    await sleeper.says(/"task":"persist:/);
    await Promise.all([sleeper.stop(), spare.stop()]);
    expect(await place.published()).toBe(3);
    place.edition(2);
    await expectRecovery(place, "persist");
  });

  test("one that is connected but frozen does not keep a run waiting for ever", async () => {
    const place = await aboutToUpdate(undefined, { REDIS_URL: (await ownRedis()).url });
    const worker = place.start(["worker"]);
    await until(async () => (await place.json("status")).queue.workers.length === 1);
    signal(worker.pid, "SIGSTOP");
    expect((await place.attempt("run", "gated", "--no-worker", "--wait", "2")).stderr).toContain(
      "No worker took this job",
    );
    await worker.stop("SIGKILL");
    await expectRecovery(place);
  });

  test("the only one, frozen in mid-job, keeps neither that run nor the next waiting for ever", async () => {
    const place = await aboutToUpdate("join", { REDIS_URL: (await ownRedis()).url });
    const worker = await readyWorker(place);
    const run = place.start(["run", "gated", "--no-worker", "--wait", "5"]);
    await place.reached("join");
    signal(worker.pid, "SIGSTOP");
    expect(await run.ended).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Its worker, .*, stopped answering/),
    });
    expect(await place.attempt("run", "gated", "--no-worker", "--wait", "3")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Waiting for a worker.*No worker took this job/s),
    });
    await worker.stop("SIGKILL");
    await expectRecovery(place, "join");
  });

  test("cancel stops a run and the task that a worker is busy with", async () => {
    const place = await aboutToUpdate("join", { REDIS_URL: (await ownRedis()).url });
    const worker = place.start(["worker"]);
    const run = place.start(["run", "gated", "--no-worker"]);
    const task = await place.reached("join");
    expect((await place.succeed("cancel", "latest")).stdout).toContain("is cancelled");
    expect((await run.ended).code).toBe(1);
    await until(() => !processesOf(place.dir).some(({ pid }) => pid === task));
    expect(await place.published()).toBe(1);
    await worker.stop();
    await expectRecovery(place, "join");
  });
});
