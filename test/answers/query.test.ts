import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { saveRows, saveTable } from "../../src/analysis/export.ts";
import { runSql } from "../../src/analysis/sql/run.ts";
import { findTable } from "../../src/warehouse/read.ts";
import { bin, scratch, until, write } from "../support/cli.ts";
import { quote, snapshot, sql } from "../support/duck.ts";
import { asking } from "../support/query.ts";
import { sessions, trust } from "../support/trust.ts";

const SESSIONS = ["A,p1,2024-09-09,AM,/", "A,p1,2024-09-09,PM,I", "B,p3,2023-09-11,AM,/", "B,p3,2023-10-30,AM,#"];
const place = trust({
  "fact_AttendanceSession.csv": sessions(...SESSIONS),
  "dim_Organisation.csv": "organisationkey,Organisation_Name\nA,St Mary's <b>\nB,=1+1\n",
});
write(place.dir, {
  "odd file.csv":
    'Title\ncode;score;day;note;*\n007;1,5;13/09/2024;NA;1\n008;NaN;14/09/2024;;2\n009;2,5;;"\u001b[31mred";3\n010;3,5;NA;x;4\n011;4,5;;x;5\n012;100;;x;6\n',
});
beforeAll(() => place.run());

const { rows, querying, profile } = asking(place.dir);
/** A folder may go while it is being listed. */
function tryListing(dir) {
  try {
    return readdirSync(dir, { recursive: true });
  } catch {
    return [];
  }
}
const saved = (name) => readFileSync(join(place.dir, name), "utf8");

test("profile tells the kinds of missing value apart, in a file or a table", async () => {
  const { columns } = await profile("odd file.csv");
  expect(columns).toMatchObject([
    { name: "code", type: "text", distinct: 6, min: "007", max: "012" },
    {
      type: "number",
      missing: { NaN: 1, empty: 0 },
      distinct: 5,
      mean: 22.4,
      median: 3.5,
      stddev: expect.closeTo(Math.sqrt(1883.05), 9),
      min: 1.5,
      max: 100,
      outliers: 1,
    },
    { type: "date", missing: { empty: 3, NA: 1, null: 0 }, min: "2024-09-13" },
    { type: "text", missing: { empty: 1, NA: 1 }, distinct: 2 },
    { name: "*", type: "integer", mean: 3.5 },
  ]);
  expect((await place.succeed("profile", "fact_attendance_weekly")).stdout).toMatch(
    /\nattendance_percentage +number +1 +0 +0 +0 +2 +75 +75 +35.3553 +50 +100 +0/,
  );
});

describe("query", () => {
  test("joins warehouse tables, partition columns included", async () => {
    const text = `SELECT w.organisation_name, w.academic_year, w.week_start, s.count FROM fact_attendance_weekly w
      JOIN attendance_statistics s USING (organisationkey) WHERE w.organisation_name = 'St Mary''s <b>'`;
    expect(await rows(text)).toEqual([
      { organisation_name: "St Mary's <b>", academic_year: "2024-25", week_start: "2024-09-09", count: 1 },
    ]);
  });

  test("divides, counts and sums as standard SQL does", async () => {
    const text = `SELECT sum(total_present) / sum(total_possible) AS rate, count(1) AS n, sum(1) AS ones, '1/2 sum(' AS "a/b",
      sum(CASE WHEN total_possible = 0 THEN attendance_percentage END) AS none FROM fact_attendance_weekly -- a / b`;
    expect(await rows(text)).toEqual([{ rate: 2 / 3, n: 3, ones: 3, "a/b": "1/2 sum(", none: null }]);
    const grouped =
      "SELECT organisationkey, sum(total_possible) FROM fact_attendance_weekly GROUP BY 1 HAVING sum(total_possible) > 1";
    expect(await rows(grouped)).toEqual([{ organisationkey: "A", total_possible: 2 }]);
  });

  test("reads a named file through the same reader", async () => {
    const first = { code: "007", score: 1.5, day: "2024-09-13", note: "NA", "*": 1 };
    expect(await rows("SELECT code, score, day, note FROM 'odd file.csv' LIMIT 1")).toEqual([
      { ...first, "*": undefined },
    ]);
    const text = "SELECT note, max(score) OVER () AS top FROM odd_file ORDER BY code";
    const { stdout, stderr } = await place.succeed("query", text, "--file", "odd file.csv", "--limit", "3");
    expect(stdout).toMatch(/\n.\[31mred +100\n$/);
    expect(stdout).not.toContain("\u001b");
    expect(stderr).toContain("Showing 3 of 6 rows");
  });

  test("saves CSV without formulas, and JSON and Parquet with the text as it is", async () => {
    const text = `SELECT DISTINCT organisation_name AS "@name", -1 AS n FROM fact_attendance_weekly ORDER BY 1`;
    for (const format of ["csv", "json", "parquet"])
      await runSql(text, querying, (result) => saveRows(result, join(place.dir, `a.${format}`), format));
    const exact = [
      { "@name": "=1+1", n: -1 },
      { "@name": "St Mary's <b>", n: -1 },
    ];
    expect(saved("a.csv")).toBe("'@name,n\n'=1+1,-1\nSt Mary's <b>,-1\n");
    expect(JSON.parse(saved("a.json"))).toEqual(exact);
    expect(await sql(`FROM ${quote(join(place.dir, "a.parquet"))}`)).toEqual(exact);
  });

  test("overwrites only when asked, and never the warehouse", async () => {
    const before = snapshot(place.warehouse);
    write(place.dir, { "mine.csv": "precious" });
    expect((await place.attempt("query", "SELECT 1 AS a", "--out", "mine.csv")).stderr).toContain("Add --force");
    expect(saved("mine.csv")).toBe("precious");
    await place.succeed("query", "SELECT 'é' AS a", "--out", "mine.csv", "--force");
    expect(saved("mine.csv")).toBe("\ufeffa\né\n");
    const failing = "SELECT if(i < 400000, i, error('late')) FROM range(500000) r(i)";
    const saving = runSql(failing, querying, (result) => saveRows(result, join(place.dir, "mine.csv"), "csv"));
    await expect(saving).rejects.toThrow("late");
    expect(saved("mine.csv")).toBe("\ufeffa\né\n");

    symlinkSync(join(place.warehouse, "attendance_quality"), join(place.dir, "shortcut"));
    expect((await place.attempt("query", "SELECT 1", "--out", "shortcut/part-0.parquet", "--force")).stderr).toContain(
      "inside the warehouse",
    );
    expect((await place.attempt("query", "SELECT 1; DELETE FROM attendance_quality")).code).toBe(2);
    await expect(rows("DROP TABLE attendance_quality")).rejects.toThrow("Only one SELECT");
    expect(snapshot(place.warehouse)).toEqual(before);
  });

  test.each([
    ["SELECT * FROM attendance_qualty", "Did you mean attendance_quality"],
    ["SELECT year_grup FROM fact_attendance_weekly", "no column year_grup. Did you mean year_group"],
    ["SELECT w.pupls FROM fact_attendance_weekly w", "Did you mean pupils"],
    ["SELECT * FROM 'absent.csv'", "There is no file"],
  ])("%s says what was meant", async (text, advice) => {
    await expect(rows(text)).rejects.toThrow(advice);
  });

  test("a table is saved whole, with its partition column", async () => {
    await saveTable(findTable(place.warehouse, "fact_attendance_weekly"), join(place.dir, "weekly.parquet"), "parquet");
    expect(await rows("FROM 'weekly.parquet'")).toEqual(await rows("FROM fact_attendance_weekly"));
  });

  test("streams a result without end, in UTC wherever it runs, and stops with its reader", async () => {
    const text = "SELECT TIMESTAMPTZ '2024-09-01 23:30:00+00'::DATE AS day FROM range(1000000000000)";
    const env = { ...place.env, TZ: "Pacific/Auckland" };
    const child = spawn(process.execPath, [bin, "query", text, "--format", "csv"], { cwd: place.dir, env });
    const [first] = await once(child.stdout, "data");
    child.stdout.destroy();
    expect([String(first).slice(0, 15), ...(await once(child, "exit"))]).toEqual(["day\n2024-09-01\n", 0, null]);
  });

  test("leaves no copy of a file behind when it is interrupted", async () => {
    const TMPDIR = scratch();
    const running = place.start(["query", "SELECT sum(i) FROM 'odd file.csv', range(1000000000000) r(i)"], { TMPDIR });
    await until(() => tryListing(TMPDIR).some((path) => path.endsWith(".parquet")));
    expect([(await running.stop("SIGINT")).signal, readdirSync(TMPDIR)]).toEqual(["SIGINT", []]);
  });

  test("reads one version, though another is published meanwhile", async () => {
    const text = "SELECT sum(total_present) FROM fact_attendance_weekly";
    await runSql(text, querying, async (result) => {
      write(place.data, { "fact_AttendanceSession.csv": sessions(...SESSIONS, "A,p2,2024-09-09,AM,/") });
      await place.run();
      await saveRows(result, join(place.dir, "old.json"), "json");
    });
    expect([JSON.parse(saved("old.json")), await rows(text)]).toEqual([[{ total_present: 2 }], [{ total_present: 3 }]]);
  });
});
