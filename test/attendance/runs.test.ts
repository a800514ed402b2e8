import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jobsIn, write } from "../support/cli.ts";
import { register, sessions, trust } from "../support/trust.ts";

const fileOf = (school) => `fact_AttendanceSession/partitionkey=${school}/part.csv`;
const twoSchools = () =>
  trust({
    [fileOf("A")]: sessions(...register("A", "p1", "2023-09-04", 5)),
    [fileOf("B")]: sessions(...register("B", "p3", "2024-09-02", 5)),
  });
const perSchool = (labels) => labels.filter((label) => label.includes("["));

test("with nothing changed, nothing runs and no version is added", async () => {
  const place = twoSchools();
  const first = await place.run();
  const second = await place.run();
  expect(jobsIn(second, "done")).toEqual([]);
  expect(second).toMatchObject({ version: first.id, counts: first.counts, warnings: first.warnings });
});

test("one school's files recompute that school alone, and untouched partitions stay the same file", async () => {
  const place = twoSchools();
  const inode = () =>
    statSync(join(place.warehouse, "fact_attendance_weekly/academic_year=2023-24/part-0.parquet")).ino;
  await place.run();
  const before = inode();
  write(place.data, {
    [fileOf("B")]: sessions(...register("B", "p3", "2024-09-02", 6)),
    "dim_StudentExtended.csv": "studentkey,Year_Group\np1,7\np2,7\np3,9\n",
  });

  const forecast = await place.json("run", "attendance-weekly", "--dry-run");
  expect(forecast.filter(({ task }) => task === "ingest")).toMatchObject([
    { action: "skip" },
    { action: "run", reason: "input fact_AttendanceSession changed" },
  ]);
  expect(await place.json("runs")).toHaveLength(1);

  expect(perSchool(jobsIn(await place.run(), "done"))).toEqual([
    `ingest[${fileOf("B")}]`,
    "validate[B]",
    "summarise[B]",
  ]);
  expect(inode()).toBe(before);
});

test("a parameter reruns only the tasks that read it", async () => {
  const place = twoSchools();
  await place.run();
  const forecast = await place.json("run", "attendance-weekly", "--dry-run", "--param", "maxQuarantinePercent=1");
  expect(forecast.filter(({ action }) => action === "run")).toMatchObject([
    { task: "reconcile", reason: "parameter maxQuarantinePercent changed" },
  ]);
  expect(jobsIn(await place.run("maxQuarantinePercent=1"), "done")).toEqual(["reconcile"]);
});

test("a school that leaves the source leaves the warehouse, with a warning", async () => {
  const place = twoSchools();
  await place.run();
  rmSync(join(place.data, fileOf("B")));
  expect((await place.run()).warnings).toContain(
    "The school B has gone from the source, so its rows leave the warehouse.",
  );
  expect((await place.weekly()).map((row) => row.organisationkey)).toEqual(["A"]);
});
