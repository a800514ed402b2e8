import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { markServed } from "../../src/queue/slots.ts";
import { troubles } from "../../src/queue/troubles.ts";
import { LONG_AGO, YEARLY, serve, storeSchedule, storedSchedule, webhook } from "../operations/support.ts";
import { processesOf, signal, until } from "../support/cli.ts";
import { gated } from "../support/gated.ts";
import { REFUSALS, freePort, ownRedis, tools } from "../support/redis.ts";

const states = async (place) => (await place.json("runs")).map(({ state }) => state);
const check = async (place) => (await place.attempt("status", "--check")).code;

/** One address for whichever server is the primary. Like DNS, it moves only new connections. */
async function address(port) {
  const sockets = [];
  const route = { port };
  const server = createServer((client) => {
    const upstream = connect(route.port, "127.0.0.1");
    for (const socket of [client, upstream]) sockets.push(socket.on("error", () => {}));
    client.pipe(upstream).pipe(client);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => (sockets.forEach((socket) => socket.destroy()), server.close()));
  return Object.assign(route, { url: `redis://127.0.0.1:${server.address().port}` });
}

describe.runIf(tools.redisServer)("serve", () => {
  test("fires a schedule again and again, through a restart of itself and its private Redis", async () => {
    const place = gated();
    const first = await serve(place);
    expect((await place.succeed("schedule", "add", "gated", "--cron", "*/2 * * * * *")).stderr).not.toContain(
      "Nothing is serving",
    );
    await first.says(/gated succeeded/);
    await first.stop("SIGKILL");
    await place.expectNoProcesses();

    place.edition(2);
    const second = await serve(place);
    await second.says(/gated succeeded[^]*gated succeeded/);
    expect((await second.stop()).code).toBe(0);
    expect(await place.published()).toBe(2);
    expect(new Set((await place.json("runs")).map(({ trigger }) => trigger))).toEqual(new Set(["schedule gated"]));
    await place.expectNoProcesses();
  });

  test("makes one catch-up run for any number of missed slots, however many servers start", async () => {
    const redis = await ownRedis();
    const [place, hook] = [gated({ REDIS_URL: redis.url }), await webhook()];
    await place.succeed("schedule", "add", "gated", "--cron", YEARLY, "--webhook", hook.url);
    expect(await redis.client.keys("bull:rollcall-schedules-*:repeat:gated")).toHaveLength(1);
    const stored = { ...JSON.parse(storedSchedule(place)), addedAt: LONG_AGO };
    writeFileSync(join(place.warehouse, "_schedules/gated.json"), JSON.stringify(stored));
    expect(await place.json("schedule", "list")).toMatchObject([{ isOverdue: true }]);

    place.set("fail-join", "input");
    const servers = await Promise.all([serve(place), serve(place)]);
    await until(async () => !(await place.json("schedule", "list"))[0].isOverdue);
    await until(async () => (await redis.client.keys("*catch-up*")).length === 0);
    await Promise.all(servers.map((server) => server.stop()));
    expect([await states(place), hook.events()]).toEqual([["failed"], ["overdue", "failed"]]);
  });

  test("keeps the slot owed when it and all its children get SIGTERM, and finishes the run when it alone does", async () => {
    const [place, hook] = [gated(), await webhook()];
    storeSchedule(place, { addedAt: LONG_AGO, webhook: hook.url });
    place.set("hold-join");
    const first = await serve(place);
    const task = await place.reached("join");
    for (const { pid } of processesOf(place.dir).reverse()) signal(pid, "SIGTERM");
    expect(await first.ended).toMatchObject({ code: 0, stderr: expect.stringContaining("slot is still owed") });
    await place.expectNoProcesses();
    expect([await states(place), await check(place)]).toEqual([["cancelled"], 1]);

    const second = await serve(place);
    await until(async () => (await place.reached("join")) !== task);
    signal(second.pid, "SIGTERM");
    await second.says(/Finishing the run under way/);
    place.clear("hold-join");
    expect((await second.ended).code).toBe(0);
    expect([await place.published(), await check(place), hook.events()]).toEqual([1, 0, ["overdue", "recovered"]]);
  });

  test("does not repeat a run that a person cancelled, and tells of one that was killed", async () => {
    const [place, hook] = [gated(), await webhook()];
    storeSchedule(place, { addedAt: LONG_AGO, webhook: hook.url });
    place.set("hold-join");
    const server = await serve(place);
    const task = await place.reached("join");
    await place.succeed("cancel", "latest");
    await server.says(/gated was cancelled/);
    expect(await place.json("schedule", "list")).toMatchObject([{ isOverdue: false }]);

    markServed(place.warehouse, "gated", new Date(LONG_AGO));
    await until(async () => (await place.reached("join")) !== task);
    signal(processesOf(place.dir).find(({ command }) => /^\S+ \S+cli\.js run gated/.test(command)).pid, "SIGKILL");
    await until(() => hook.events().includes("failed"));
    await server.stop();
    expect([await states(place), hook.posts.at(-1).text]).toEqual([
      ["interrupted", "cancelled"],
      expect.stringContaining("was killed"),
    ]);
  });

  test("finds the new primary after a failover that leaves its connections on a replica", async () => {
    const [old, next] = [await ownRedis(), await ownRedis()];
    const primary = await address(old.port);
    const place = gated({ REDIS_URL: primary.url });
    const server = await serve(place);
    await old.client.replicaof("127.0.0.1", next.port);
    await server.says(/"redis":"outage".*READONLY/);
    primary.port = next.port;
    storeSchedule(place, { addedAt: LONG_AGO });
    await server.says(/"redis":"recovery"[^]*gated succeeded/);
    await server.stop();
    expect(await place.published()).toBe(1);
  });

  test.each([
    ["down", { begin: (redis) => redis.stop(), end: (redis) => redis.start(), message: /stopped answering/ }],
    ["without scripting", REFUSALS["without scripting"]],
  ])("raises one alarm for a slot while Redis is %s, and one on recovery", async (_, { begin, end, message }) => {
    const redis = await ownRedis();
    const [place, hook] = [gated({ REDIS_URL: redis.url }), await webhook()];
    const server = await serve(place, "--webhook", hook.url);
    await begin(redis);
    await server.says(/"redis":"outage"/);
    expect(await server.health()).toMatchObject({ status: 503, problems: [expect.stringMatching(message)] });
    storeSchedule(place, { addedAt: LONG_AGO });
    await until(() => hook.posts.length > 0);
    expect([hook.posts[0].text, await check(place)]).toEqual([expect.stringMatching(message), 1]);

    await end(redis);
    await until(() => hook.posts.length > 1);
    expect([(await server.health()).status, await place.published(), await check(place)]).toEqual([200, 1, 0]);
    const { stderr } = await server.stop();
    expect([hook.events(), stderr.match(/(?<="redis":")(outage|recovery)/g)]).toEqual([
      ["overdue", "recovered"],
      ["outage", "recovery"],
    ]);
  });

  test("raises the alarm once even if it cannot start for want of Redis", async () => {
    const [place, hook] = [gated({ REDIS_URL: `redis://127.0.0.1:${await freePort()}` }), await webhook()];
    storeSchedule(place, { addedAt: LONG_AGO, webhook: hook.url });
    for (let starts = 0; starts < 2; starts++) expect((await place.attempt("serve", "--port", "0")).code).toBe(1);
    expect(hook.posts).toMatchObject([{ event: "overdue", text: expect.stringContaining("Cannot reach Redis") }]);
  });

  test("tells of a run that fails before it can tell for itself", async () => {
    const [place, hook] = [gated(), await webhook()];
    storeSchedule(place, { addedAt: LONG_AGO, ref: { file: join(place.dir, "moved.ts") } });
    const server = await serve(place, "--webhook", hook.url);
    await until(() => hook.posts.length === 2);
    await server.stop();
    expect(hook.posts.slice(1)).toMatchObject([{ event: "failed", errors: [expect.stringContaining("moved.ts")] }]);
    expect(troubles(place.warehouse)).toMatchObject([{ event: "failed" }]);
  });
});
