import { once } from "node:events";
import { createServer } from "node:tls";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { connect } from "../../src/queue/connection.ts";
import { queueExecutor } from "../../src/queue/executor.ts";
import { inspectQueue } from "../../src/queue/inspect.ts";
import { startPatience } from "../../src/queue/patience.ts";
import { startWorker } from "../../src/queue/worker.ts";
import { workerName } from "../../src/runner/attempt.ts";
import { acquireLease } from "../../src/support/lease.ts";
import { scratch, until } from "../support/cli.ts";
import { REFUSALS, freePort, ownRedis, tools } from "../support/redis.ts";

const open = async (redis) => {
  const connection = await connect({ warehouse: scratch(), redis }, { mayStart: true });
  onTestFinished(connection.close);
  return connection;
};

/** A worker whose jobs succeed at once, and a way to give it one. */
async function working(connection, patienceMs) {
  const sandboxes = { attempt: async () => ({ kind: "done" }), close: async () => {} };
  const [said, events] = [[], []];
  const lease = await acquireLease(`${scratch()}/lease`, "a test");
  const worker = startWorker(connection, { concurrency: 2, sandboxes });
  const executor = await queueExecutor(connection, { patienceMs, say: (line) => said.push(line) });
  const ticket = { run: "r", work: lease.work, key: "k", label: "job", timeoutSeconds: 60 };
  return {
    said,
    events,
    execute: () => executor.execute(ticket, (event) => events.push(event)),
    stop: () => Promise.all([executor.close(), worker.stop(0), lease.release()]),
  };
}

describe.runIf(tools.redis)("a Redis", () => {
  test.each(Object.keys(REFUSALS))(
    "that is %s is refused at once, in its own words and with the remedy",
    async (how) => {
      const redis = await ownRedis();
      await REFUSALS[how].begin(redis);
      await expect(open(redis.url)).rejects.toThrow(REFUSALS[how].message);
    },
  );

  test.runIf(tools.redisServer)("that is a cluster is refused, even if it holds every slot", async () => {
    const redis = await ownRedis("--cluster-enabled", "yes", "--cluster-port", await freePort());
    await redis.client.call("cluster", "addslots", ...Array(16384).keys());
    await expect(open(redis.url)).rejects.toThrow(/CROSSSLOT.*It is a cluster/);
  });

  test("that fills up is asked only now and then, fails the job for that reason, and is used again", async () => {
    const redis = await ownRedis();
    const connection = await open(redis.url);
    const queue = await working(connection, 3000);
    await until(async () => (await inspectQueue(connection, "w")).workers?.length === 1);
    await REFUSALS.full.begin(redis);
    const startedAt = Date.now();
    await expect(queue.execute()).rejects.toThrow(REFUSALS.full.message);
    await until(connection.outage);
    const refused = Number(/total_error_replies:(\d+)/.exec(await redis.client.info("stats"))[1]);
    expect(refused / ((Date.now() - startedAt) / 1000)).toBeLessThan(25);
    expect(queue.said.join()).not.toContain("Waiting for a worker");
    await REFUSALS.full.end(redis);
    await until(() => queue.said.some((line) => line.includes("is working again")));
    await queue.stop();
  });

  test("that forbids CLIENT still shows its workers and does their jobs", async () => {
    const redis = await ownRedis();
    await redis.client.call("acl", "setuser", "default", "-client");
    const connection = await open(redis.url);
    const queue = await working(connection, 60_000);
    await queue.execute();
    expect([queue.events, queue.said.filter((line) => !line.startsWith("Waiting"))]).toEqual([
      [{ kind: "started", worker: workerName }],
      [],
    ]);
    expect(await inspectQueue(connection, "w")).toMatchObject({ isUp: true, workers: [workerName], servers: [] });
    await queue.stop();
    expect((await inspectQueue(connection, "w")).workers).toEqual([]);
  });

  test("that refuses only the queue's own keys gives that as the reason", async () => {
    const redis = await ownRedis();
    await redis.client.set("bull:rollcall-tasks:wait", "not a list");
    const connection = await open(redis.url);
    expect(await inspectQueue(connection, "w")).toEqual({ isUp: false, reason: expect.stringContaining("WRONGTYPE") });
    const queue = await working(connection, 3000);
    await until(() => queue.said.some((line) => line.includes("WRONGTYPE")));
    await expect(queue.execute()).rejects.toThrow("WRONGTYPE");
    await queue.stop();
  });
});

test("rediss:// names its host to the server", async () => {
  const names = [];
  const SNICallback = (name, done) => (names.push(name), done(new Error("no certificate")));
  const server = createServer({ SNICallback }).listen(0, "localhost");
  await once(server, "listening");
  onTestFinished(() => server.close());
  await expect(open(`rediss://localhost:${server.address().port}`)).rejects.toThrow("Cannot reach Redis at localhost");
  expect(new Set(names)).toEqual(new Set(["localhost"]));
});

describe("a run's wait for a job", () => {
  afterEach(() => vi.useRealTimers());

  /** How long it lasts while the queue stays as it is, with 30 s of patience and a timeout of 600 s. */
  function waitWith({ job, workers = [], active = 0, outage }) {
    vi.useFakeTimers({ now: 0 });
    const said = new Set();
    const patience = startPatience({ outage: () => outage }, { patienceMs: 30_000, say: (line) => said.add(line) });
    const jobs = new Map([["1", { ticket: { timeoutSeconds: 600 }, ...job }]]);
    for (let seconds = 1; seconds < 10_000; seconds++) {
      vi.setSystemTime(seconds * 1000);
      if (!outage) patience.sawQueue([...jobs.values()], workers, active);
      const [[, reason] = []] = patience.givenUp(jobs);
      if (reason) return [seconds, reason, [...said].join()];
    }
  }
  const running = { since: 0, worker: "w" };

  test.each([
    ["no worker", {}, 30, /No worker took/, /Waiting for a worker/],
    ["a worker frozen in another run's job", { active: 1 }, 30, /No worker took/, /Waiting for a worker/],
    ["a worker frozen in this one", { job: { running }, active: 1 }, 30, /worker, w, stopped/, /Waiting for a worker/],
    ["a worker that never ends it", { job: { running }, workers: ["w"], active: 1 }, 631, /worker, w, stopped/, /^$/],
    ["a worker that declines it", { job: { wasDeclined: true }, workers: ["w"], active: 1 }, 30, /No worker/, /worker/],
    ["workers that are always busy", { workers: ["w"], active: 1 }, 631, /busy with other runs/, /busy with other/],
    ["no Redis", { outage: "Redis is down." }, 30, /^Redis is down. Then retry/, /^$/],
  ])("ends with %s", (_, queue, seconds, reason, said) => {
    expect(waitWith(queue)).toEqual([seconds, expect.stringMatching(reason), expect.stringMatching(said)]);
  });
});
