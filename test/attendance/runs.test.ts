// What only a whole run can show.
import { readFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { jobsIn, project, write } from "../support/cli.ts";
import { rowsOf, scan, sql } from "../support/duck.ts";
import { register, sessions, trust } from "../support/trust.ts";

const fileOf = (school) => `fact_AttendanceSession/partitionkey=${school}/part.csv`;
const perSchool = (labels) => labels.filter((label) => label.includes("["));

describe("night after night", () => {
  const place = trust({
    [fileOf("A")]: sessions(...register("A", "p1", "2023-09-04", 5), "A,p1,2024-10-28,AM,#"),
    [fileOf("B")]: sessions(...register("B", "p3", "2024-09-02", 5)),
  });
  const forecast = (...args) => place.json("run", "attendance-weekly", "--dry-run", ...args);
  let first;
  beforeAll(async () => (first = await place.run("today=2024-10-01")));

  test("with nothing changed but the day, nothing runs", async () => {
    const next = await place.run("today=2024-10-01");
    expect(jobsIn(next, "done")).toEqual([]);
    expect(next).toMatchObject({ version: first.id, counts: first.counts, warnings: first.warnings });
    expect(jobsIn(await place.run(), "done")).toEqual([]);
  });

  test("a parameter reruns only the tasks that read it", async () => {
    expect(
      (await forecast("--param", "maxQuarantinePercent=1")).filter(({ action }) => action === "run"),
    ).toMatchObject([{ task: "reconcile", reason: "parameter maxQuarantinePercent changed" }]);
    expect(jobsIn(await place.run("maxQuarantinePercent=1"), "done")).toEqual(["reconcile"]);
  });

  test("one school's files recompute that school alone, and untouched partitions stay the same file", async () => {
    const inode = () =>
      statSync(join(place.warehouse, "fact_attendance_weekly/academic_year=2023-24/part-0.parquet")).ino;
    const [before, runs] = [inode(), await place.json("runs")];
    write(place.data, {
      [fileOf("B")]: sessions(...register("B", "p3", "2024-09-02", 6)),
      "dim_StudentExtended.csv": "studentkey,Year_Group\np1,7\np2,7\np3,9\n",
    });

    expect((await forecast()).filter(({ task }) => task === "ingest")).toMatchObject([
      { action: "skip" },
      { action: "run", reason: "input fact_AttendanceSession changed" },
    ]);
    expect(await place.json("runs")).toHaveLength(runs.length);

    const run = await place.json("run", "attendance-weekly", "--unattended");
    expect(perSchool(jobsIn(run, "done"))).toEqual([`ingest[${fileOf("B")}]`, "validate[B]", "summarise[B]"]);
    expect(inode()).toBe(before);
  });

  test("a school that leaves the source holds an unattended run, and by hand leaves the warehouse", async () => {
    const schools = async () => [...new Set((await place.weekly()).map((row) => row.organisationkey))];
    rmSync(join(place.data, fileOf("B")));
    const held = await place.attempt("run", "attendance-weekly", "--unattended");
    expect([held.code, await schools()]).toEqual([1, ["A", "B"]]);
    expect(held.stderr).toContain("Birch: gone from the export");

    const { warnings } = await place.run();
    expect(warnings).toContain("The school B has gone from the source, so its rows leave the warehouse.");
    expect(warnings.at(-1)).toContain("Birch: gone from the export");
    expect(await schools()).toEqual(["A"]);
  });
});

test.each([
  ["no sessions", [], /found no rows/],
  ["only bad ones", ["A,p1,2024-09-09,noon,/"], /1 of 1 rows in all are quarantined/],
])("%s give one error, and publish nothing", async (_, rows, refusal) => {
  const place = trust({ "fact_AttendanceSession.csv": sessions(...rows) });
  const { code, stdout } = await place.attempt("run", "attendance-weekly", "--json");
  expect(code).toBe(1);
  expect(JSON.parse(stdout).errors).toEqual([expect.stringMatching(refusal)]);
});

test("the sample's outbreaks and alerts are found, and no personal detail reaches any file", async () => {
  const place = project();
  await place.succeed("run", "attendance-weekly");
  expect(await rowsOf(place.warehouse, "attendance_anomalies", "WHERE week_start = '2024-11-11'")).toMatchObject([
    { organisation_name: "Alder Bank Academy", year_group: "Y8" },
  ]);

  const alerts = await rowsOf(place.warehouse, "attendance_alerts");
  expect(new Set(alerts.map((row) => `${row.organisationkey} ${row.rule}`)).size).toBe(3 * 5);
  const national = await rowsOf(place.warehouse, "attendance_national");
  expect([...new Set(national.map((row) => row.national_area))]).toEqual(["Invented, not England"]);

  const personal = /Forename\d|Surname\d|Z999\d|ZZ99|Date_Of_Birth/;
  const files = readdirSync(join(place.warehouse, "_pipelines"), { recursive: true })
    .map((path) => join(place.warehouse, "_pipelines", path))
    .filter((path) => statSync(path).isFile());
  expect(files.filter((path) => path.endsWith(".arrow")).length).toBeGreaterThan(10);
  expect(files.filter((path) => personal.test(readFileSync(path, "latin1")))).toEqual([]);
  expect(JSON.stringify(await sql(`FROM ${scan(place.warehouse, "fact_attendance_pupil_year")}`))).not.toMatch(
    personal,
  );
});
