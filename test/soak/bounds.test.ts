import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { pathWithoutRedis } from "../support/cli.ts";
import { gated } from "../support/gated.ts";
import { tools } from "../support/redis.ts";

test("the warehouse stays bounded, and rolls back one version at a time", async () => {
  const place = gated();
  const count = (folder) => readdirSync(join(place.warehouse, "_pipelines/gated", folder)).length;
  for (let edition = 1; edition <= 7; edition++) {
    place.edition(edition);
    await place.succeed("run", "gated");
  }
  expect([count("versions"), count("cache"), count("lease")]).toEqual([5, 10, 1]);
  await place.succeed("rollback", "gated");
  await place.succeed("rollback", "gated");
  expect(await place.published()).toBe(5);
  await place.succeed("run", "gated");
  expect(await place.published()).toBe(7);
  await place.succeed("rollback", "gated");
  expect(await place.published()).toBe(5);
});

describe.each([
  ["through the queue", () => ({}), tools.redisServer],
  ["in process", () => ({ PATH: pathWithoutRedis() }), true],
])("%s", (_, env, isPossible) => {
  test.runIf(isPossible)("a task that never ends is timed out", async () => {
    const place = gated(env());
    place.set("hold-join");
    expect(await place.attempt("run", "gated", "--timeout", "2")).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("join: Timed out after 2 s"),
    });
    await place.expectNoProcesses();
  });
});
