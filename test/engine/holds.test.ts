import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { todayOf } from "../../src/dag/today.ts";
import { changedSince, withClock } from "../../src/runner/reads.ts";
import { jobsIn, project, write } from "../support/cli.ts";
import { rowsOf } from "../support/duck.ts";

const PIPELINE = `import { definePipeline, frameOf } from "rollcall-etl";
  const nothingIsLost = (rows, _, { published }) =>
    rows.height < (published("things")?.height ?? 0) ? ["Some things have gone."] : [];
  export default definePipeline({ name: "things", description: "", sources: { all: { columns: { n: { type: "integer" } } } } })
    .task("read", { inputs: ["all"], run: async (all) => (await all.read()).rows, checks: { hold: [nothingIsLost] } })
    .task("dated", { run: (context) => frameOf({ day: "date" }, [{ day: context.today }]) })
    .persist("read", { name: "things", grain: "", key: ["n"], columns: { n: ["integer", ""] } })
    .persist("dated", { name: "dated", grain: "", key: [], columns: { day: ["date", ""] } });`;

test("a loss holds every unattended run, skipped or not, until a person publishes it", async () => {
  const posts = [];
  const server = createServer((request, response) =>
    request.on("data", (body) => posts.push(JSON.parse(body))).on("end", () => response.end()),
  ).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const place = project({ "pipelines/things.ts": PIPELINE, "data/things/all.csv": "n\n1\n2\n3\n" });
  const run = (today) => ["run", "things", "--param", `today=${today}`];
  const unattended = [...run("2025-01-02"), "--unattended", "--webhook", `http://127.0.0.1:${server.address().port}`];
  await place.succeed(...run("2025-01-01"), "--unattended");
  write(place.dir, { "data/things/all.csv": "n\n1\n" });

  expect(await place.attempt(...unattended)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/things was held .* The tables are as they were/),
    stderr: expect.stringMatching(/Some things have gone.\n.*a run by hand will publish it/),
  });
  const again = JSON.parse((await place.attempt(...unattended, "--json")).stdout);
  expect([again.state, again.isHeld, jobsIn(again, "done")]).toEqual(["failed", true, []]);
  expect(posts).toMatchObject(Array(2).fill({ event: "held", errors: ["Some things have gone.", expect.any(String)] }));
  expect(await rowsOf(place.warehouse, "things")).toHaveLength(3);

  expect((await place.succeed("retry", "latest")).stdout).toMatch(/WARNING: .*Some things have gone.\n$/s);
  expect(await rowsOf(place.warehouse, "things")).toHaveLength(1);
  expect(await rowsOf(place.warehouse, "dated")).toEqual([{ day: "2025-01-02" }]);

  const nextDay = await place.json(...run("2025-01-03"), "--unattended");
  expect([nextDay.holds, jobsIn(nextDay, "done")]).toEqual([undefined, ["dated", "persist:dated"]]);
});

test("a job that asked what is in the future stands until an answer would change", () => {
  const reads = { paramsRead: {} };
  const { isFuture } = withClock({}, { params: {}, today: "1970-01-11" }, reads);
  expect([5, 8, 13, 20].map(isFuture)).toEqual([false, false, true, true]);
  const changes = ["08", "09", "13", "14"].map((day) => changedSince(reads, { params: {}, today: `1970-01-${day}` }));
  expect(changes).toEqual([["today"], [], [], ["today"]]);
});

test("today is the date in London, unless it is given", () => {
  const instants = ["2025-06-30T22:59Z", "2025-06-30T23:00Z", "2025-12-31T23:30Z"];
  expect(instants.map((now) => todayOf({}, new Date(now)))).toEqual(["2025-06-30", "2025-07-01", "2025-12-31"]);
  expect(todayOf({ today: "2024-09-02" })).toBe("2024-09-02");
});
