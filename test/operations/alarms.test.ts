import fs from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { forgetDelivery, saveDelivery } from "../../src/deliver/state.ts";
import { alarms } from "../../src/queue/alarms.ts";
import { overview } from "../../src/queue/overview.ts";
import { runSettings } from "../../src/queue/settings.ts";
import { markServed, servingLease } from "../../src/queue/slots.ts";
import { noteFailure, troubles } from "../../src/queue/troubles.ts";
import { saveRun } from "../../src/runner/record.ts";
import { noticeOf, notify } from "../../src/runner/webhook.ts";
import { acquireLease } from "../../src/support/lease.ts";
import { homeOf } from "../../src/warehouse/layout.ts";
import { scratch, write } from "../support/cli.ts";
import { LONG_AGO, runRecord, storeSchedule, webhook } from "./support.ts";

afterEach(() => (vi.useRealTimers(), vi.restoreAllMocks()));

const SCHEDULED = { trigger: "schedule gated", unattended: true };
const GOOD = { state: "succeeded", version: "v" };
const FAILED = { state: "failed", errors: ["It broke."] };
const HELD = { ...FAILED, isHeld: true };
const UNDELIVERED = { ...FAILED, version: "v" };

function warehouse() {
  const dir = scratch();
  const place = { dir, warehouse: join(dir, "warehouse") };
  let count = 0;
  return Object.assign(place, {
    ran(...changes) {
      const run = runRecord({ id: `run-${100 + count++}`, dataDir: dir }, ...changes);
      saveRun(place.warehouse, run);
      return run;
    },
    events: () => troubles(place.warehouse).map(({ event }) => event),
  });
}

/** A daily schedule whose slot passed some seconds ago. */
function dueFor(place, seconds) {
  const slot = new Date(Date.now() - seconds * 1000);
  const cron = `${slot.getUTCSeconds()} ${slot.getUTCMinutes()} ${slot.getUTCHours()} * * *`;
  storeSchedule(place, { cron, timeZone: "UTC", addedAt: new Date(slot - 5000).toISOString() });
  return slot;
}

describe("what needs attention", () => {
  test.each([
    ["a good run", [[SCHEDULED, GOOD]], []],
    ["a failed run", [[GOOD], [SCHEDULED, FAILED]], ["failed"]],
    ["a failed run by hand", [[SCHEDULED, GOOD], [FAILED]], ["failed"]],
    ["a killed run", [[SCHEDULED, { state: "running" }]], ["failed"]],
    ["a hold", [[SCHEDULED, HELD]], ["held"]],
    ["a hold that was then published by hand", [[SCHEDULED, HELD], [GOOD]], []],
    ["a failure, then a cancelled run", [[SCHEDULED, FAILED], [{ state: "cancelled" }]], ["failed"]],
    ["a failure, then one task tried", [[SCHEDULED, FAILED], [{ state: "succeeded", only: "join" }]], ["failed"]],
    [
      "a failure, then another schedule's success",
      [
        [SCHEDULED, FAILED],
        [GOOD, { trigger: "schedule other" }],
      ],
      ["failed"],
    ],
    ["a failure downstream", [[FAILED, { pipeline: "next", trigger: "schedule gated, after gated" }]], ["failed"]],
    ["another pipeline's failure by hand", [[FAILED, { pipeline: "other" }]], []],
    ["another pipeline's hold under cron", [[HELD, { pipeline: "other", unattended: true }]], ["held"]],
    ["a failure of a schedule since removed", [[SCHEDULED, FAILED, { pipeline: "x", trigger: "schedule x" }]], []],
  ])("after %s", (_, runs, expected) => {
    const place = warehouse();
    storeSchedule(place, { downstream: true });
    for (const run of runs) place.ran(...run);
    expect(place.events()).toEqual(expected);
  });

  test("a failed delivery does, once, until it is made good", () => {
    const place = warehouse();
    const home = homeOf(place.warehouse, "gated");
    storeSchedule(place);
    const { id } = place.ran(SCHEDULED, UNDELIVERED);
    const delivery = { to: "/share", state: "failed", error: "The share is gone.", version: "v", at: LONG_AGO };
    saveDelivery(home, { work: "1/work" }, { ...delivery, sent: [], removed: [], withheld: [], warnings: [] });
    expect(troubles(place.warehouse)).toMatchObject([{ event: "undelivered", run: id, errors: [delivery.error] }]);
    place.ran(GOOD);
    expect(place.events()).toEqual(["undelivered"]);
    forgetDelivery(home, "/share");
    expect(place.events()).toEqual([]);
  });

  test("a run that failed before it had a record does, until a later one succeeds", () => {
    const place = warehouse();
    storeSchedule(place);
    place.ran(SCHEDULED, GOOD, { startedAt: LONG_AGO });
    noteFailure(place.warehouse, "gated", ["There is no file gated.ts."]);
    expect(troubles(place.warehouse)).toMatchObject([{ event: "failed", errors: ["There is no file gated.ts."] }]);
    place.ran(GOOD, { startedAt: "2999-01-01" });
    expect(place.events()).toEqual([]);
  });

  test.each([
    [3, false, []],
    [20, false, ["overdue"]],
    [20, true, []],
    [4000, true, ["overdue"]],
  ])("a slot %i s old, with a run under way: %s", async (seconds, isServing, expected) => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const place = warehouse();
    dueFor(place, seconds);
    const lease = isServing && (await acquireLease(servingLease(place.warehouse), "a test"));
    expect(place.events()).toEqual(expected);
    if (lease) lease.release();
  });

  test("a slot noted in the future does not silence its schedule", () => {
    const place = warehouse();
    storeSchedule(place, { addedAt: LONG_AGO });
    markServed(place.warehouse, "gated", new Date("2999-01-01"));
    expect(place.events()).toEqual(["overdue"]);
  });

  test.each([
    ["a bad cron", { cron: "61 * * * *" }],
    ["a day that never comes", { cron: "0 0 30 2 *" }],
    ["a bad time zone", { timeZone: "Mars/Olympus" }],
    ["a bad date", { addedAt: "last week" }],
    ["a newer format", { format: 2 }],
    ["a torn file", undefined],
  ])("a schedule with %s is named, and hides no other", (_, changes) => {
    const place = warehouse();
    storeSchedule(place);
    if (changes) storeSchedule(place, { id: "bad", ...changes });
    else write(place.warehouse, { "_schedules/bad.json": '{"format' });
    expect(overview(place.warehouse)).toMatchObject({
      schedules: [{ id: "gated", inWords: "At 00:00, on day 1 of the month, only in January" }],
      troubles: [{ schedule: "bad", errors: [expect.stringContaining(join(place.warehouse, "_schedules/bad.json"))] }],
    });
  });
});

describe("an alarm", () => {
  function listen(place, isHeard = () => true) {
    const told = [];
    const server = () => alarms(place.warehouse, async ({ event }) => (told.push(event), isHeard()));
    const servers = [server(), server()];
    return { server, told, news: async () => (await Promise.all(servers.map((raise) => raise())), told.splice(0)) };
  }

  test("is raised once for an overdue slot and once on recovery, however many servers look", async () => {
    const place = warehouse();
    const slot = dueFor(place, 60);
    const { news } = listen(place);
    expect([await news(), await news(), await listen(place).news()]).toEqual([["overdue"], [], []]);
    const lease = await acquireLease(servingLease(place.warehouse), "a test");
    expect(await news()).toEqual([]);
    markServed(place.warehouse, "gated", slot);
    lease.release();
    expect([await news(), await news()]).toEqual([["recovered"], []]);
  });

  test("is raised for each bad scheduled run, but not for one by hand", async () => {
    const place = warehouse();
    storeSchedule(place);
    const { news } = listen(place);
    const heard = [];
    for (const run of [
      [FAILED],
      [GOOD],
      [SCHEDULED, FAILED],
      [SCHEDULED, FAILED],
      [SCHEDULED, HELD],
      [FAILED],
      [GOOD],
    ]) {
      place.ran(...run);
      heard.push([...(await news()), ...(await news())].join());
    }
    expect(heard).toEqual(["", "", "failed", "failed", "held", "", "recovered"]);
  });

  test("that was not heard is raised again, after a pause", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const place = warehouse();
    storeSchedule(place, { addedAt: LONG_AGO });
    const answers = [false, true, false, true];
    const { server, told } = listen(place, () => answers.shift());
    const raise = server();
    const later = async () => (await raise(), vi.setSystemTime(Date.now() + 60_000), raise());
    await later();
    markServed(place.warehouse, "gated", new Date());
    await later();
    await later();
    expect(told).toEqual(["overdue", "overdue", "recovered", "recovered"]);
  });

  test("is raised once even on a full disk", async () => {
    const place = warehouse();
    storeSchedule(place, { addedAt: LONG_AGO });
    vi.spyOn(fs, "mkdirSync").mockImplementation(() => {
      throw Object.assign(new Error("full"), { code: "ENOSPC" });
    });
    const { server, told } = listen(place);
    const raise = server();
    for (let looks = 0; looks < 3; looks++) await raise();
    markServed(place.warehouse, "gated", new Date());
    for (let looks = 0; looks < 3; looks++) await raise();
    expect(told).toEqual(["overdue", "recovered"]);
  });
});

test("the webhook tells its five events apart, and every bad run still has the state failed", async () => {
  const [place, hook] = [warehouse(), await webhook()];
  const runs = [FAILED, HELD, UNDELIVERED].map((run) => noticeOf(place.ran(run)));
  const slots = ["overdue", "recovered"].map((event) => ({ event, pipeline: "gated", schedule: "s", errors: [] }));
  for (const notice of [...runs, ...slots]) expect(await notify(hook.url, notice)).toBeUndefined();
  expect(hook.posts[0]).toEqual({
    ...{ text: "Rollcall: gated failed. It broke.", state: "failed", pipeline: "gated", run: "run-100" },
    ...{ errors: ["It broke."], event: "failed" },
  });
  expect(hook.posts.slice(1).map(({ event, state, text }) => [event, state, text])).toEqual([
    ["held", "failed", "Rollcall: gated was held, and published nothing. It broke."],
    ["undelivered", "failed", "Rollcall: gated was published, but a delivery failed. It broke."],
    ["overdue", "overdue", "Rollcall: gated is overdue."],
    ["recovered", "recovered", "Rollcall: gated has recovered."],
  ]);
  hook.status = 500;
  expect(await notify(hook.url, runs[0])).toBe("The webhook answered 500.");
});

test("a run asked for by name takes its schedule's settings, or else its last good run's", () => {
  const place = warehouse();
  place.ran(GOOD, { dataDir: "/srv/export/sample", isSample: true, params: { a: "1" } });
  place.ran(FAILED, { dataDir: "/mistyped" });
  expect(runSettings(place.warehouse, "gated")).toMatchObject({ dataDir: "/srv/export", params: { a: "1" } });
  const { ref } = storeSchedule(place, { dataDir: "/lake", map: "/map.yaml", webhook: "http://127.0.0.1:1/secret" });
  expect(runSettings(place.warehouse, "gated")).toEqual({ ref, dataDir: "/lake", map: "/map.yaml", params: {} });
  expect(() => runSettings(place.warehouse, "gated", "other")).toThrow("gated has no schedule other");
  expect(() => runSettings(place.warehouse, "../gated.ts")).toThrow("There is no pipeline");
});
