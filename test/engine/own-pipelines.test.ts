import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pl } from "rollcall-etl";
import { expect, onTestFinished, test } from "vitest";
import { outcomeOf } from "../../src/runner/faults.ts";
import { jobsIn, project, write } from "../support/cli.ts";
import { rowsOf } from "../support/duck.ts";
import { ownRedis, tools } from "../support/redis.ts";

const pipeline = (
  name,
  body,
  { top = "", definition = "" } = {},
) => `import { definePipeline, frameOf, z } from "rollcall-etl";
  ${top}
  const numbers = (...all) => frameOf({ n: "integer" }, all.map((n) => ({ n })));
  export default definePipeline({ name: "${name}", description: "", ${definition} })${body}
    .persist("last", { name: "${name}", grain: "", key: [], columns: { n: ["integer", ""] } });`;

const numbersIn = async (place, table) => (await rowsOf(place.warehouse, table)).map(({ n }) => n);
const jobOf = (run, task) => run.tasks.find(({ name }) => name === task).jobs[0];

test("an uncached fetch runs every time, is retried when it fails, and disturbs nothing when it gives the same", async () => {
  const answers = ["1", undefined, "1", "2"];
  const server = createServer((request, response) => {
    const answer = answers.shift();
    return answer ? response.setHeader("connection", "close").end(answer) : request.socket.destroy();
  }).listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const get = `async () => numbers(await (await fetch("http://127.0.0.1:${server.address().port}")).text())`;
  const body = `.task("get", { cache: false, run: ${get} }).task("last", { inputs: ["get"], run: (rows) => rows })`;
  const place = project({ "pipelines/web.ts": pipeline("web", body) });
  await place.succeed("run", "web");
  const same = await place.json("run", "web");
  expect([jobsIn(same, "done"), jobOf(same, "get").attempts]).toEqual([["get"], 2]);
  await place.succeed("run", "web");
  expect(await numbersIn(place, "web")).toEqual([2]);
});

test("--only shows a task's output and what it printed, and a bug is placed, explained and not retried", async () => {
  const place = project({
    "pipelines/mine.ts": pipeline(
      "mine",
      `.task("first", { run: () => (console.log("hello", { a: 1 }), numbers(41, 42)) })
       .task("last", { inputs: ["first"], run: broken }).task("stray", { run: forgetful })`,
      { top: 'import { broken, forgetful } from "../tasks/broken.ts";' },
    ),
    "tasks/broken.ts": `export function broken() {
      try { JSON.parse("{"); }
      catch (cause) { throw new TypeError("no settings", { cause }); }
    }
    export async function forgetful() {
      (async () => undefined.x)();
      await new Promise((resolve) => setTimeout(resolve, 60_000));
    }`,
  });
  const { stdout, stderr } = await place.succeed("run", "mine", "--only", "first");
  expect(stdout).toMatch(/first: 2 rows\nn\nInt64\n41\n42\n.*Nothing was published/s);
  expect(stderr).toContain("first: hello { a: 1 }");
  expect(await place.json("logs", "latest")).toContainEqual(
    expect.objectContaining({ task: "first", msg: "hello { a: 1 }" }),
  );
  expect(existsSync(join(place.warehouse, "_pipelines/mine/current"))).toBe(false);

  const failed = JSON.parse((await place.attempt("run", "mine", "--json")).stdout);
  expect(jobsIn(failed, "skipped")).toEqual(["first"]);
  expect([jobOf(failed, "last"), jobOf(failed, "stray")]).toMatchObject([
    {
      attempts: 1,
      error: expect.stringMatching(/^no settings \(at .*broken.ts:3\)\nCaused by: .*JSON.*broken.ts:2\)$/),
    },
    { attempts: 1, error: expect.stringMatching(/undefined.*\(at .*broken.ts:6\)$/) },
  ]);
});

test("only a fault that may pass is tried again", async () => {
  const kindOf = (work) =>
    Promise.resolve()
      .then(work)
      .catch((error) => outcomeOf(error).kind);
  const reject = (error) => () => Promise.reject(error);
  const bugs = [() => null.x, () => fetch("not an address"), () => pl.DataFrame({ a: [1] }).select("b")];
  const passing = [
    reject(new Error("busy")),
    reject(new TypeError("fetch failed", { cause: new Error("other side closed") })),
    reject(new TypeError("lost", { cause: Object.assign(new Error("reset"), { code: "ECONNRESET" }) })),
  ];
  expect(await Promise.all(bugs.map(kindOf))).toEqual(Array(3).fill("bad-input"));
  expect(await Promise.all(passing.map(kindOf))).toEqual(Array(3).fill("fault"));
});

test.runIf(tools.redis)("a package upgraded under a running worker takes effect, however deep it is", async () => {
  const inner = (n) => ({
    "node_modules/inner/package.json": JSON.stringify({ name: "inner", version: `${n}.0.0` }),
    "node_modules/inner/index.js": `module.exports = ${n};`,
  });
  const place = project(
    {
      "pipelines/dep.ts": pipeline("dep", `.task("last", { run: () => numbers(n) })`, {
        top: 'import n from "outer";',
      }),
      "node_modules/outer/package.json": JSON.stringify({ name: "outer", dependencies: { inner: "*" } }),
      "node_modules/outer/index.js": 'module.exports = require("inner");',
      ...inner(1),
    },
    { REDIS_URL: (await ownRedis()).url },
  );
  const worker = place.start(["worker", "--concurrency", "1"]);
  await place.succeed("run", "dep", "--no-worker");
  write(place.dir, inner(2));
  await place.succeed("run", "dep", "--no-worker");
  await worker.stop();
  expect(await numbersIn(place, "dep")).toEqual([2]);
});

test("--downstream runs readers in order, on one version, with parameters bound and unchanged tables skipped", async () => {
  const reader = (name, tables, sql, params = "") =>
    pipeline(name, `.sql("last", { inputs: ${JSON.stringify(tables)}, sql: "${sql}" })`, {
      definition: `${params} sources: { ${tables.map((table) => `${table}: { table: "${table}" }`)} }`,
    });
  const place = project({
    "pipelines/base.ts": pipeline("base", `.sql("last", { inputs: ["rows"], sql: "SELECT sum(n) AS n FROM rows" })`, {
      definition: 'sources: { rows: { columns: { n: { type: "integer" } } } }',
    }),
    "pipelines/middle.ts": reader(
      "middle",
      ["base"],
      "SELECT n * length($word) AS n FROM base",
      `params: z.object({ word: z.string().default("' OR 1 --") }),`,
    ),
    "pipelines/apex.ts": reader("apex", ["base", "middle"], "SELECT base.n + middle.n AS n FROM base, middle"),
    "data/base/rows.csv": "n\n1\n2\n",
  });
  expect((await place.attempt("run", "middle")).stderr).toMatch(/middle reads base, which is not published/);
  const first = await place.json("run", "base", "--downstream");
  expect([first.downstream.map((run) => run.pipeline), await numbersIn(place, "apex")]).toEqual([
    ["middle", "apex"],
    [30],
  ]);

  write(place.dir, { "data/base/rows.csv": "n\n3\n" });
  const same = await place.json("run", "base", "--downstream");
  expect([same, ...same.downstream].map((run) => jobsIn(run, "done"))).toEqual([["last"], [], []]);

  write(place.dir, { "data/base/rows.csv": "n\nthree\n" });
  expect(await place.attempt("run", "base", "--downstream")).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/middle is not run, because base did not.*apex is not run.*rows.csv, row 2: /s),
  });
  write(place.dir, { "data/base/rows.csv": "n\n4\n" });
  await place.succeed("retry", "base");
  expect(await numbersIn(place, "apex")).toEqual([40]);
});

test("a table in parts is written by each partition, sorted, and refuses a key that parts could share", async () => {
  const source = (rows, key) => `import { definePipeline, frameOf } from "rollcall-etl";
    const part = (owner, all) => [owner, frameOf({ owner: "text", n: "integer" }, all.map((n) => ({ owner, n })))];
    export default definePipeline({ name: "parts", description: "" })
      .task("split", { run: () => new Map(Object.entries(${JSON.stringify(rows)}).map((entry) => part(...entry))) })
      .task("each", { each: ["split"], run: (rows) => ({ rows }) })
      .persist("each.rows", { name: "parts", grain: "", key: ${JSON.stringify(key)}, inParts: true,
        columns: { owner: ["text", ""], n: ["integer", ""] } });`;
  const place = project({ "parts.ts": source({ a: [2, 1], "../b": [1], c: [] }, ["owner", "n"]) });
  await place.succeed("run", "parts.ts");
  expect(readdirSync(join(place.warehouse, "parts"))).toEqual(
    Array(2).fill(expect.stringMatching(/^part-\w+.parquet$/)),
  );
  const rows = await rowsOf(place.warehouse, "parts");
  expect([rows.length, rows.filter(({ owner }) => owner === "a").map(({ n }) => n)]).toEqual([3, [1, 2]]);

  write(place.dir, { "parts.ts": source({ a: [1], b: [1] }, ["n"]) });
  expect((await place.attempt("run", "parts.ts")).stderr).toMatch(/n must hold each part's partition/);
});
