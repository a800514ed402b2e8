import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ESLint } from "eslint";
import ts from "typescript";
import typescript from "typescript-eslint";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { writeSales } from "../samples/price-paid.ts";
import { simulateSchool } from "../samples/school.ts";
import { referencePage } from "../scripts/table-docs.ts";
import { project, root, scratch, write } from "./support/cli.ts";
import { examples, text } from "./support/docs.ts";
import { rowsOf } from "./support/duck.ts";
import { ownRedis, tools } from "./support/redis.ts";

describe("the docs", () => {
  test.each(readdirSync(join(root, "pipelines")))(
    "have the reference that %s gives; `npm run docs` remakes it",
    async (file) => {
      const { default: pipeline } = await import(join(root, "pipelines", file));
      expect(text(`docs/tables/${pipeline.name}.md`)).toBe(referencePage(pipeline));
    },
  );

  test("link only to files that exist", () => {
    const pages = [
      "README.md",
      ...readdirSync(join(root, "docs"))
        .filter((name) => name.endsWith(".md"))
        .map((name) => `docs/${name}`),
    ];
    const links = pages.flatMap((page) =>
      [...text(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => join(root, dirname(page), target)),
    );
    expect([links.length > 20, links.filter((path) => !existsSync(path))]).toEqual([true, []]);
  });
});

describe("init", () => {
  const LOANS = [
    ["Central", 3, 1],
    ["Harbour", 2, 1],
    ["Meadow", 1, 0],
  ];
  const loans = async (place) => (await rowsOf(place.warehouse, "loans_by_branch")).map(Object.values);

  test("writes the guide's example, which runs by name and by file, and never overwrites it", async () => {
    const place = project({ "package.json": "{}" });
    await place.succeed("init");
    expect(readFileSync(join(place.dir, "pipelines/library-loans.ts"), "utf8")).toBe(
      examples("docs/writing-a-pipeline.md", "ts")[0],
    );
    await place.succeed("run", "library-loans");
    expect(await loans(place)).toEqual(LOANS);
    await place.succeed("run", "pipelines/library-loans.ts", "--param", "loanDays=10");
    expect((await loans(place))[0]).toEqual(["Central", 3, 3]);
    expect([(await place.attempt("init")).code, readFileSync(join(place.dir, "package.json"), "utf8")]).toEqual([
      1,
      "{}",
    ]);
  });

  test.runIf(tools.redis)("gives a pipeline that a server started elsewhere runs on a schedule", async () => {
    const env = { REDIS_URL: (await ownRedis()).url };
    const [place, elsewhere] = [project({}, env), project({}, env)];
    await place.succeed("init");
    await place.succeed("schedule", "add", "library-loans", "--cron", "* * * * * *");
    const server = elsewhere.start(["serve", "--port", "0", "--warehouse", place.warehouse]);
    await server.says(/library-loans succeeded/);
    await server.stop();
    expect(await loans(place)).toEqual(LOANS);
  });
});

test("a warehouse, run record and schedule of format 1 open whole", async () => {
  const place = project();
  cpSync(join(root, "test/fixtures/format-1"), place.warehouse, { recursive: true, verbatimSymlinks: true });
  expect(await place.json("status")).toMatchObject({
    pipelines: [
      {
        name: "library-loans",
        lastRun: { state: "succeeded", counts: { "loans read": 6 }, tasks: [{ jobs: [{ state: "done" }] }, {}, {}] },
      },
    ],
    schedules: [{ cron: "0 7 * * *", timeZone: "Europe/London", params: { loanDays: "14" } }],
  });
  expect((await place.json("logs", "latest")).at(-1).msg).toBe("succeeded");
  expect(
    (await place.succeed("query", "SELECT sum(loans) AS loans FROM loans_by_branch", "--format", "csv")).stdout,
  ).toBe("loans\n6\n");
  await place.succeed("init");
  await place.succeed("run", "library-loans");
  await place.succeed("rollback", "library-loans");
});

test("the generators give the same data for the same seed", () => {
  const dir = scratch();
  writeSales(dir, { rows: 1000, seed: 1 });
  expect(readFileSync(join(dir, "pp-complete.csv"), "utf8")).toBe(text("data/price-paid/sample/pp-complete.csv"));
  expect(simulateSchool(1, 0, 2, false)).toEqual(simulateSchool(1, 0, 2, false));
  expect(simulateSchool(1, 0, 2, false)).not.toEqual(simulateSchool(2, 0, 2, false));
});

test("git ignores real data, wherever under data/ it is dropped", () => {
  const dir = write(scratch(), { ".gitignore": text(".gitignore") });
  execFileSync("git", ["init", "--quiet"], { cwd: dir });
  const paths = [
    "data/attendance-weekly/dim_Student.csv",
    "data/attendance-weekly/sample/real.csv",
    "data/new/x.parquet",
    "warehouse/x",
    "attendance-weekly-report.html",
  ];
  expect(
    spawnSync("git", ["check-ignore", ...paths], { cwd: dir, encoding: "utf8" })
      .stdout.trim()
      .split("\n"),
  ).toEqual(paths);
});

test("the containers keep Redis private and durable, and share their folders", () => {
  const { services, networks } = parse(text("docker-compose.yml"), { merge: true });
  expect(services.redis.command.join(" ")).toMatch(/--appendonly yes .*--maxmemory-policy noeviction/);
  expect([services.redis.ports, services.redis.networks, networks.queue.internal]).toEqual([
    undefined,
    ["queue"],
    true,
  ]);
  expect(services.server).toMatchObject({
    ports: [expect.stringMatching(/^127.0.0.1:/)],
    environment: { ROLLCALL_TOKEN: expect.stringContaining(":?") },
  });
  expect([services.worker.ports, services.worker.container_name, services.worker.volumes]).toEqual([
    undefined,
    undefined,
    services.server.volumes,
  ]);
});

// The rule needs no types, which take a long time to work out.
const linter = new ESLint({ cwd: root, overrideConfig: typescript.configs.disableTypeChecked });

test.each([
  ["src/dag/graph.ts", "../runner/run.ts"],
  ["src/runner/run.ts", "bullmq"],
  ["src/cli/run.ts", "../../tasks/shared/sift.ts"],
  ["tasks/shared/sift.ts", "../../src/sources/open.ts"],
  ["tasks/shared/sift.ts", "../../pipelines/price-paid.ts"],
])("the lint rule stops %s from importing %s", async (file, target) => {
  const [{ messages }] = await linter.lintText(`import "${target}";\n`, {
    filePath: join(root, file),
  });
  expect(messages.map(({ ruleId }) => ruleId)).toEqual(["no-restricted-imports"]);
});

test("no library is frozen into the build", () => {
  const current = /"\.\/(\w+)\//.exec(text("dist/cli.js"))[1];
  const code = text(`dist/${current}/engine.cjs`);
  // esbuild heads each module with a comment that names it.
  expect([/^\/\/ src\/runner\/run.ts$/m.test(code), code.match(/^\/\/ .*node_modules\/.*/gm)]).toEqual([true, null]);
});

test("imports make no circle, even of types", () => {
  const files = ["src", "tasks"].flatMap((dir) =>
    readdirSync(join(root, dir), { recursive: true }).flatMap((path) => (path.endsWith(".ts") ? join(dir, path) : [])),
  );
  const importsOf = (file) =>
    ts
      .preProcessFile(text(file))
      .importedFiles.flatMap(({ fileName }) => (/^\..*\.ts$/.test(fileName) ? join(dirname(file), fileName) : []));
  const [done, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) return circles.push([...path.slice(path.indexOf(file)), file].join(" > "));
    if (!done.has(file)) for (const imported of importsOf(file)) visit(imported, [...path, file]);
    done.add(file);
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});
