import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { write } from "../support/cli.ts";
import { quote, snapshot, sql } from "../support/duck.ts";
import { sessions, trust } from "../support/trust.ts";

const place = trust({
  "fact_AttendanceSession.csv": sessions(
    "A,p1,2024-09-09,AM,/",
    "A,p1,2024-09-09,PM,I",
    "B,p3,2023-09-11,AM,/",
    "B,p3,2023-10-30,AM,#",
  ),
  "dim_Organisation.csv": "organisationkey,Organisation_Name\nA,St Mary's <b>\nB,=1+1\n",
});
write(place.dir, {
  "odd file.csv":
    'Title\ncode;score;day;note;*\n007;1,5;13/09/2024;NA;1\n008;NaN;14/09/2024;;2\n009;2,5;;"\u001b[31mred";3\n010;3,5;NA;x;4\n011;4,5;;x;5\n012;100;;x;6\n',
});
beforeAll(() => place.run());

const rows = async (text, ...flags) =>
  JSON.parse((await place.succeed("query", text, "--format", "json", ...flags)).stdout);
const saved = (name) => readFileSync(join(place.dir, name), "utf8");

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
    expect(await rows("SELECT max(score) AS top FROM odd_file", "--file", "odd file.csv")).toEqual([{ top: 100 }]);
    expect((await place.succeed("query", "SELECT note FROM 'odd file.csv'")).stdout).not.toContain("\u001b");
  });

  test("saves CSV without formulas, and JSON and Parquet with the text as it is", async () => {
    const text = `SELECT DISTINCT organisation_name AS "@name", -1 AS n FROM fact_attendance_weekly ORDER BY 1`;
    for (const name of ["a.csv", "a.json", "a.parquet"]) await place.succeed("query", text, "--out", name);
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
    await place.succeed("query", "SELECT 1 AS a", "--out", "mine.csv", "--force");
    expect(saved("mine.csv")).toBe("a\n1\n");

    symlinkSync(join(place.warehouse, "attendance_quality"), join(place.dir, "shortcut"));
    expect((await place.attempt("query", "SELECT 1", "--out", "shortcut/part-0.parquet", "--force")).stderr).toContain(
      "inside the warehouse",
    );
    for (const text of ["DROP TABLE attendance_quality", "SELECT 1; DELETE FROM attendance_quality"])
      expect((await place.attempt("query", text)).code).toBe(2);
    expect(snapshot(place.warehouse)).toEqual(before);
  });

  test.each([
    ["SELECT * FROM attendance_qualty", "Did you mean attendance_quality"],
    ["SELECT year_grup FROM fact_attendance_weekly", "no column year_grup. Did you mean year_group"],
    ["SELECT w.pupls FROM fact_attendance_weekly w", "Did you mean pupils"],
    ["SELECT * FROM 'absent.csv'", "There is no file"],
  ])("%s says what was meant", async (text, advice) => {
    expect((await place.attempt("query", text)).stderr).toContain(advice);
  });
});

test("profile tells the kinds of missing value apart, in a file or a table", async () => {
  const { columns } = await place.json("profile", "odd file.csv");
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
