import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** A receiver on loopback, which answers with `hook.status`. */
export async function webhook() {
  const hook = { posts: [], status: 200, events: () => hook.posts.map(({ event }) => event) };
  const server = createServer(async (request, response) => {
    hook.posts.push(await json(request));
    response.writeHead(hook.status).end();
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close());
  return Object.assign(hook, { url: `http://127.0.0.1:${server.address().port}/hook` });
}

export async function serve(place, ...flags) {
  const server = place.start(["serve", "--port", "0", ...flags]);
  server.url = (await server.says(/dashboard is at (\S+)/))[1];
  server.health = async () => {
    const response = await fetch(`${server.url}/health`);
    return { status: response.status, ...(await response.json()) };
  };
  return server;
}

/** Fires on New Year's Day, so only a schedule that is said to be old has a slot owed. */
export const YEARLY = "0 0 1 1 *";
export const LONG_AGO = "2015-06-01T00:00:00.000Z";

/** Stores a schedule of the gated pipeline, as `schedule add` would. */
export function storeSchedule({ dir, warehouse }, changes = {}) {
  const schedule = {
    format: 1,
    id: "gated",
    pipeline: "gated",
    ref: { name: "gated", file: join(dir, "pipelines/gated.ts") },
    cron: YEARLY,
    timeZone: "Europe/London",
    dataDir: join(dir, "data/gated"),
    params: {},
    addedAt: new Date().toISOString(),
    ...changes,
  };
  mkdirSync(join(warehouse, "_schedules"), { recursive: true });
  writeFileSync(join(warehouse, `_schedules/${schedule.id}.json`), JSON.stringify(schedule));
  return schedule;
}

export const storedSchedule = ({ warehouse }, id = "gated") =>
  readFileSync(join(warehouse, `_schedules/${id}.json`), "utf8");

export const runRecord = (...changes) =>
  Object.assign(
    { format: 1, pipeline: "gated", ref: { file: "gated.ts" }, trigger: "command", executor: "queue", lease: "0" },
    { startedAt: new Date().toISOString(), dataDir: "/data", isSample: false, params: {}, tasks: [], counts: {} },
    { warnings: [], notes: [], errors: [], tables: [] },
    ...changes,
  );
