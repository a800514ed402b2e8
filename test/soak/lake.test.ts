import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { pl } from "../../src/support/polars.ts";
import { hasAzurite, useAzurite } from "../support/azurite.ts";
import { project, root, write } from "../support/cli.ts";
import { hasPostgres, usePostgres } from "../support/postgres.ts";
import { expectNoSecrets, trialProject, webhook } from "../lake/project.ts";

const newContainer = useAzurite();
const newSchema = usePostgres();

describe.skipIf(!hasAzurite || !hasPostgres)("the whole trip", () => {
  test("takes a lake's attendance to a folder, Azure and PostgreSQL, without its pupils", async () => {
    const [lake, db] = [await newContainer(), await newSchema()];
    await lake.putFolder(join(root, "data/attendance-weekly/sample"), "raw");
    const place = project({}, { AZURE_STORAGE_CONNECTION_STRING: lake.setting });
    const [data, share] = [`az://${lake.name}/raw`, join(place.dir, "share")];
    const destinations = ["share", `az://${lake.name}/reports`, db.withPassword].flatMap((to) => ["--deliver", to]);
    const { stdout, stderr } = await place.succeed(
      "run",
      "attendance-weekly",
      "--data",
      data,
      ...destinations,
      "--json",
    );
    const run = JSON.parse(stdout);
    expect(run).toMatchObject({ dataDir: data, deliveries: Array(3).fill({ state: "delivered", warnings: [] }) });
    expect(stderr).toMatch(/Fetching \d+ files/);
    expectNoSecrets(place.dir, stdout, stderr);

    const { tables, files } = JSON.parse(fs.readFileSync(join(share, "attendance-weekly-manifest.json")));
    expect(run.deliveries[0].withheld).not.toEqual([]);
    expect(tables.flatMap(({ columns }) => columns.map(({ name }) => name))).not.toContain("studentkey");
    expect(files.at(-1).name).toBe("attendance-weekly-report.html");
    for (const { name } of files)
      expect((await lake.get(`reports/${name}`)).equals(fs.readFileSync(join(share, name)))).toBe(true);
    const weekly = pl.readParquet(join(share, "fact_attendance_weekly.parquet"));
    const { rows } = run.tables.find(({ name }) => name === "fact_attendance_weekly");
    expect(
      await db.sql(
        "SELECT count(academic_year)::int AS rows, sum(total_present)::int AS present FROM fact_attendance_weekly",
      ),
    ).toEqual([{ rows, present: Number(weekly.getColumn("total_present").sum()) }]);
  });
});

test("a failed delivery leaves the warehouse published, is told of, and is made good with nothing else changed", async () => {
  const [place, hook] = [trialProject(), await webhook()];
  write(place.dir, { "share/second.parquet": "mine" });
  const failed = await place.attempt("run", "trial", "--deliver", "share", "--deliver", "other", "--webhook", hook.url);
  expect([failed.code, failed.stderr]).toEqual([
    1,
    expect.stringMatching(/Delivery to \S+share failed. It already holds/),
  ]);
  expect(failed.stdout).toMatch(/Published trial/);
  expect(["warehouse/first", "other/first.parquet"].filter((path) => !fs.existsSync(join(place.dir, path)))).toEqual(
    [],
  );
  expect(hook.posts).toMatchObject([
    { state: "failed", event: "undelivered", errors: [expect.stringMatching(/already holds/)] },
  ]);
  expect((await place.attempt("status")).stdout).toMatch(/Delivery to \S+share failed/);

  fs.rmSync(join(place.dir, "share/second.parquet"));
  const again = await place.json("retry", "trial");
  expect(again.version).not.toBe(again.id);
  expect(again.deliveries.map(({ sent }) => sent.length)).toEqual([3, 0]);
  expect((await place.succeed("status")).stdout).not.toMatch(/share failed/);
  expect((await place.json("deliver", "trial", "other", "--with-personal"))[0].sent).toEqual([
    "pupils.parquet",
    "trial-manifest.json",
  ]);
});

test("a mistyped command does not repeat a password", async () => {
  const address = "postgres://loader:s3cret@127.0.0.1:1/db";
  for (const mistake of [
    ["run", "trial", `--delivr=${address}`],
    ["deliver", address, "trial"],
  ]) {
    const { code, stderr } = await trialProject().attempt(...mistake);
    expect([code, stderr.includes("loader"), stderr.includes("s3cret")]).toEqual([2, true, false]);
  }
});

test("a run that uses neither loads neither Azure's SDK nor PostgreSQL's driver", async () => {
  const place = trialProject();
  const { code, stderr } = await place.start(["run", "trial", "--deliver", "share"], { NODE_DEBUG: "esm,module" })
    .ended;
  const loads = (pattern) => pattern.test(stderr);
  expect([code, loads(/node_modules\/esbuild\//), loads(/node_modules\/(@azure|pg|pg-copy-streams)\//)]).toEqual([
    0,
    true,
    false,
  ]);
});
