import { cpSync, lstatSync, readFileSync, readlinkSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { jobsIn, pathWithoutRedis, processesOf, project, root, write } from "../support/cli.ts";
import { rowsOf, scan, snapshot, sql } from "../support/duck.ts";
import { aboutToUpdate, gated } from "../support/gated.ts";
import { freePort, ownRedis, tools } from "../support/redis.ts";

describe("where it runs", () => {
  test.runIf(tools.redis)(
    "the queue and the in-process loop give the same files, in any time zone and locale",
    async () => {
      const [redis, place] = [await ownRedis(), project()];
      const queued = await place.json("run", "attendance-weekly", "--redis", redis.url, "--concurrency", "2");
      const alone = await place.start(["run", "attendance-weekly", "--warehouse", "alone"], {
        PATH: pathWithoutRedis(),
        TZ: "Pacific/Auckland",
        LC_ALL: "tr_TR.UTF-8",
      }).ended;
      expect(alone.stderr).toMatch(/no Redis, so tasks run in process.*Install redis-server/);
      expect(snapshot(join(place.dir, "alone"))).toEqual(snapshot(place.warehouse));

      const completed = await redis.client.zrange("bull:rollcall-tasks:completed", 0, -1);
      expect(completed).toHaveLength(jobsIn(queued, "done").length);
      const data = JSON.parse(await redis.client.hget(`bull:rollcall-tasks:${completed[0]}`, "data"));
      expect(Object.keys(data)).toEqual(["run", "work", "key", "label", "timeoutSeconds"]);
    },
  );

  test.runIf(tools.redisServer)(
    "by default a private Redis serves the warehouse on a socket, and goes with its last user",
    async () => {
      const place = gated();
      place.set("hold-join");
      const run = place.start(["run", "gated"]);
      await place.reached("join");
      expect((await place.json("status")).queue).toMatchObject({
        isUp: true,
        counts: { active: 1 },
        workers: [expect.stringContaining(`/${run.pid}`)],
      });
      expect(processesOf(place.dir).map(({ command }) => command)).toContainEqual(
        expect.stringMatching(/server unixsocket:/),
      );
      expect(statSync(place.env.ROLLCALL_RUNTIME_DIR).mode & 0o777).toBe(0o700);
      place.clear("hold-join");
      expect((await run.ended).code).toBe(0);
      await place.expectNoProcesses();
    },
  );

  test("an unreachable Redis is an error that hides its password, never a fallback", async () => {
    const place = gated();
    const { code, stderr } = await place.attempt(
      "run",
      "gated",
      "--redis",
      `redis://user:secret@127.0.0.1:${await freePort()}`,
    );
    expect([code, await place.json("tables")]).toEqual([1, []]);
    expect(stderr).toMatch(/Cannot reach Redis at 127.0.0.1/);
    expect(stderr).not.toContain("secret");
  });

  test.runIf(tools.redis)("a Redis that may evict jobs is refused", async () => {
    const redis = await ownRedis();
    await redis.client.config("SET", "maxmemory-policy", "allkeys-lru");
    expect((await gated().attempt("run", "gated", "--redis", redis.url)).stderr).toMatch(
      /allkeys-lru. Set it to noeviction/,
    );
  });
});

describe("the warehouse", () => {
  test("is plain Hive-style Parquet behind relative links, and can be moved", async () => {
    const place = project();
    await place.succeed("run", "attendance-weekly");
    expect(readlinkSync(join(place.warehouse, "attendance_quality"))).toBe(
      "_pipelines/attendance-weekly/current/attendance_quality",
    );
    const moved = join(place.dir, "moved");
    cpSync(place.warehouse, moved, { recursive: true, verbatimSymlinks: true });
    rmSync(place.warehouse, { recursive: true });
    expect(Object.keys(snapshot(moved)).filter((path) => path.includes("weekly"))).toEqual(
      ["2022-23", "2023-24", "2024-25"].map((year) => `fact_attendance_weekly/academic_year=${year}/part-0.parquet`),
    );
    const types = await sql(`DESCRIBE FROM ${scan(moved, "fact_attendance_weekly")}`);
    expect(new Set(types.map((column) => column.column_type))).toEqual(
      new Set(["VARCHAR", "DATE", "BIGINT", "DOUBLE"]),
    );
    for (const { name, rows } of await place.json("tables", "--warehouse", moved))
      expect(await rowsOf(moved, name)).toHaveLength(rows);
  });

  test("keeps the text of a partition's value inside its folder", async () => {
    const place = gated();
    write(place.dir, { "data/gated/a/rows.csv": "school,edition\n../St Mary's <b>,1\n" });
    await place.succeed("run", "gated");
    expect((await rowsOf(place.warehouse, "by_school")).map((row) => row.school)).toEqual([
      "../St Mary's <b>",
      "b",
      "c",
    ]);
  });

  test("is mended by the next run if a file or link is damaged", async () => {
    const place = gated();
    await place.succeed("run", "gated");
    writeFileSync(join(place.warehouse, "by_school/school=a/part-0.parquet"), "scribble");
    rmSync(join(place.warehouse, "overall"));
    await place.succeed("run", "gated");
    expect(await place.published()).toBe(1);
  });

  test("never replaces a folder that it did not publish", async () => {
    const place = gated();
    write(place.warehouse, { "overall/mine.txt": "precious" });
    expect((await place.attempt("run", "gated")).stderr).toMatch(/overall exists and was not published by gated/);
    expect(lstatSync(join(place.warehouse, "overall")).isDirectory()).toBe(true);
  });

  test("the sample says that it is one, gives way to real data, and never replaces it", async () => {
    const place = project();
    expect((await place.succeed("run", "student-change")).stdout).toContain("on the synthetic sample");
    cpSync(join(root, "data/student-change/sample"), join(place.dir, "data/student-change/sample"), {
      recursive: true,
    });
    write(place.dir, { "data/student-change/real.csv": "Law;1;2;3;4;5;6\n" });
    expect(await place.json("run", "student-change")).toMatchObject({ isSample: false, counts: { "rows read": 1 } });
    const refused = { code: 1, stderr: expect.stringContaining("the sample never replaces other data") };
    rmSync(join(place.dir, "data/student-change/real.csv"));
    expect(await place.attempt("run", "student-change")).toMatchObject(refused);
    expect(await place.attempt("retry", "latest")).toMatchObject(refused);
    rmSync(join(place.dir, "data"), { recursive: true });
    expect(await place.attempt("run", "student-change")).toMatchObject(refused);
    expect(await rowsOf(place.warehouse, "student_counts")).toHaveLength(6);
  });
});

describe.each([
  ["through the queue", () => ({}), tools.redisServer],
  ["in process", () => ({ PATH: pathWithoutRedis() }), true],
])("failures %s", (_, env, isPossible) => {
  const jobOf = (run, task) => run.tasks.find(({ name }) => name === task).jobs[0];

  test.runIf(isPossible)("a passing fault is retried", async () => {
    const place = gated(env());
    place.set("fail-join", "2");
    expect(jobOf(await place.json("run", "gated"), "join")).toMatchObject({ state: "done", attempts: 3 });
  });

  test.runIf(isPossible)("bad input is not, leaves the tables as they were, and retry resumes from it", async () => {
    const place = await aboutToUpdate(undefined, env());
    place.set("fail-summarise", "input");
    const failed = await place.attempt("run", "gated", "--json");
    expect(failed.code).toBe(1);
    expect(failed.stderr).not.toMatch(/\n\s+at /);
    expect(jobOf(JSON.parse(failed.stdout), "summarise")).toMatchObject({ state: "failed", attempts: 1 });
    expect(await place.published()).toBe(1);

    place.clear("fail-summarise");
    expect(jobsIn(await place.json("retry", "latest"), "done")).toEqual(["summarise", "persist:overall"]);
    expect(await place.published()).toBe(2);
    expect((await place.attempt("retry", JSON.parse(failed.stdout).id)).stderr).toMatch(
      /an older run must not replace it/,
    );
  });
});

test("a source that changes while it is read is published all new", async () => {
  const place = await aboutToUpdate("join");
  const run = place.start(["run", "gated"]);
  await place.reached("join");
  place.edition(3);
  place.clear("hold-join");
  expect(await run.ended).toMatchObject({ code: 0, stderr: expect.stringContaining("changed while they were read") });
  expect(await place.published()).toBe(3);
});

test("an edit takes effect on the next run, and reruns only the tasks that can reach it", async () => {
  const task = (name, value) =>
    `import { pl } from "rollcall-etl";\nexport function ${name}() {\n  return pl.DataFrame({ n: [${value}] });\n}\n`;
  const place = project({
    "tasks/one.ts": task("one", 1),
    "tasks/two.ts": `import { VALUE } from "./value.ts";\n${task("two", "VALUE")}`,
    "tasks/value.ts": "export const VALUE: number = 2;",
    "mine.ts": `import { definePipeline } from "rollcall-etl";
      import { one } from "./tasks/one.ts";
      import { two } from "./tasks/two.ts";
      export default definePipeline({ name: "mine", description: "" }).task("one", { run: one }).task("two", { run: two })
        .persist("two", { name: "numbers", grain: "", key: ["n"], columns: { n: ["integer", ""] } });`,
  });
  await place.succeed("run", "mine.ts");
  write(place.dir, { "tasks/value.ts": "export const VALUE: number = 3;" });
  expect(await place.json("run", "mine.ts", "--dry-run")).toMatchObject([
    { action: "skip" },
    { action: "run", reason: "code changed" },
    { action: "maybe" },
  ]);
  expect(jobsIn(await place.json("run", "mine.ts"), "done")).toEqual(["two", "persist:numbers"]);
  expect(await rowsOf(place.warehouse, "numbers")).toEqual([{ n: 3 }]);

  const failure = async (files) => (write(place.dir, files), (await place.attempt("run", "mine.ts")).stderr);
  expect(await failure({ "tasks/value.ts": "export const VALUE = 2.5;" })).toMatch(/numbers.n is declared as integer/);
  expect(await failure({ "tasks/two.ts": task("two", "1, 1") })).toMatch(/one row for each n, but 1 repeat/);
  expect(await failure({ "tasks/two.ts": task("two", "undefined.x") })).toMatch(/\(at .*tasks\/two.ts:3\)/);
  expect(await failure({ "tasks/two.ts": "export function (" })).toMatch(/tasks\/two.ts:1: /);
});

test("a stored file from a newer release is refused, not misread", async () => {
  const place = gated();
  await place.succeed("run", "gated");
  const path = join(place.warehouse, "_pipelines/gated/current/manifest.json");
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), format: 99 }));
  expect((await place.attempt("tables")).stderr).toMatch(/from a newer Rollcall/);
});
