import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { watchForStandstill } from "../../src/cli/serve/standstill.ts";
import { markServed } from "../../src/queue/slots.ts";
import { troubles } from "../../src/queue/troubles.ts";
import { acquireLease } from "../../src/support/lease.ts";
import { homeOf } from "../../src/warehouse/layout.ts";
import { scratch } from "../support/cli.ts";
import { gated } from "../support/gated.ts";
import { tools } from "../support/redis.ts";
import { LONG_AGO, serve, storeSchedule, webhook } from "../operations/support.ts";

test("a run is given up after half an hour in which it neither works nor waits for one that does", async () => {
  const home = homeOf(scratch(), "gated");
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => vi.useRealTimers());
  const lease = await acquireLease(home.lease, "a run");
  const giveUp = vi.fn();
  const unwatch = watchForStandstill(home.warehouse, giveUp);
  const callsAfter = (minutes) => (vi.advanceTimersByTime(minutes * 60_000), giveUp.mock.calls.length);
  expect(callsAfter(31)).toBe(0);
  lease.release();
  expect([callsAfter(29), callsAfter(1), callsAfter(5)]).toEqual([0, 1, 1]);
  unwatch();
});

describe.runIf(tools.redisServer)("serve", () => {
  test("tells of a missed slot, a hold, a failed delivery and the recovery, despite a damaged schedule", async () => {
    const [place, hook] = [gated(), await webhook()];
    const share = join(place.dir, "pipelines/gated.ts/share");
    const anotherSlot = () => markServed(place.warehouse, "gated", new Date(LONG_AGO));
    const lastEvent = (event) => vi.waitFor(() => expect(hook.events().at(-1), server.stderr).toBe(event), 100_000);
    storeSchedule(place, { id: "bad", cron: "61 * * * *" });
    storeSchedule(place, { addedAt: LONG_AGO, webhook: hook.url, deliver: [{ to: share }] });
    place.edition(99);
    const server = await serve(place);
    await lastEvent("held");
    expect(hook.posts).toMatchObject([
      { event: "overdue", schedule: "gated" },
      { event: "held", state: "failed", run: expect.any(String), text: expect.stringContaining("99 is doubtful") },
    ]);
    expect(server.stderr.match(/bad.json cannot be run/g)).toHaveLength(1);
    rmSync(join(place.warehouse, "_schedules/bad.json"));
    expect(await server.health()).toMatchObject({ status: 503, problems: [expect.stringContaining("was held")] });
    expect((await place.succeed("status")).stdout).toMatch(/gated +held +never.*Attention: gated was held/s);

    // A clear-out of /tmp takes the private Redis's socket and the compiled pipelines.
    rmSync(place.env.ROLLCALL_RUNTIME_DIR, { recursive: true });
    place.edition(2);
    anotherSlot();
    await lastEvent("undelivered");
    expect([await place.published(), troubles(place.warehouse)]).toMatchObject([2, [{ event: "undelivered" }]]);

    rmSync(join(place.warehouse, "_pipelines/gated/deliveries"), { recursive: true });
    await lastEvent("recovered");
    expect(await server.health()).toEqual({ status: 200, ok: true, problems: [] });
    expect((await server.stop()).code).toBe(0);
    await place.expectNoProcesses();
  });
});
