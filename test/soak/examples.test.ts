import { execFileSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bin, project, root } from "../support/cli.ts";
import { examples } from "../support/docs.ts";
import { quote, rowsOf, sql } from "../support/duck.ts";

function inShell(place, script) {
  const defined = `set -e; rollcall() { "${process.execPath}" "${bin}" "$@"; }\n${script}`;
  return execFileSync("sh", ["-c", defined], { cwd: place.dir, env: place.env, encoding: "utf8", stdio: "pipe" });
}

describe("the examples in the docs", () => {
  test("show DuckDB, Polars and the exports all reading the same warehouse", async () => {
    const place = project({ "example.mjs": examples("docs/warehouse.md", "js")[0] });
    await place.succeed("run", "attendance-weekly");
    symlinkSync(join(root, "node_modules"), join(place.dir, "node_modules"));
    const query = examples("docs/warehouse.md", "sql")[0];
    const years = await sql(query.replace("'warehouse", `'${place.warehouse}`));
    expect(years.map((row) => row.academic_year)).toEqual(["2022-23", "2023-24", "2024-25"]);
    expect(JSON.parse((await place.start([], {}, "example.mjs").ended).stdout)).toEqual(
      years.map((row) => ({ ...row, attendance: expect.closeTo(row.attendance, 9) })),
    );
    inShell(place, examples("docs/warehouse.md", "sh")[0]);
    for (const file of ["weekly.csv", "weekly.parquet"])
      expect(await sql(query.replace(/read_parquet\(.*\)/, quote(join(place.dir, file))))).toEqual(years);
  });

  test("build a table of one's own on the weekly table", async () => {
    const place = project({ "pipelines/low-weeks.ts": examples("docs/writing-a-pipeline.md", "ts")[1] });
    const shown = inShell(place, examples("docs/writing-a-pipeline.md", "sh")[1]);
    const weekly = await rowsOf(place.warehouse, "fact_attendance_weekly");
    const low = weekly.filter((row) => row.attendance_percentage !== null && row.attendance_percentage < 90);
    const expected = [...new Set(low.map((row) => row.organisation_name))].sort().map((school) => ({
      school,
      weeks: new Set(low.filter((row) => row.organisation_name === school).map((row) => row.week_start)).size,
    }));
    expect(await rowsOf(place.warehouse, "low_weeks")).toEqual(expected);
    expect(shown).toMatch(new RegExp(`${expected[0].school} +${expected[0].weeks}`));
  });

  test("filter and sort the survey in one query each", async () => {
    const place = project();
    await place.succeed("run", "developer-survey");
    const [canada, young, richest] = examples("docs/developer-survey.md", "sh")[0]
      .trim()
      .split("\n")
      .map((line) => JSON.parse(inShell(place, `${line} --format json`)));
    expect([new Set(canada.map((row) => row.country)), new Set(young.map((row) => row.age_midpoint))]).toEqual([
      new Set(["Canada"]),
      new Set([16]),
    ]);
    expect([richest[0].salary_midpoint, richest.at(-1).salary_midpoint]).toEqual([205_000, null]);
  });
});
