import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { frameOf, recordsOf } from "rollcall-etl";
import { describe, expect, test } from "vitest";
import { plantAndFind, sumTrials } from "../../bench/planted.ts";
import { findAnomalies } from "../../tasks/attendance-weekly/summarise/anomalies.ts";
import { combine, newDictionary, translate } from "../../tasks/attendance-weekly/codes.ts";
import { schoolCounts } from "../../tasks/attendance-weekly/counts.ts";
import { factChecks, gatherFacts } from "../../tasks/attendance-weekly/summarise/facts.ts";
import { TOTALS } from "../../tasks/attendance-weekly/marks.ts";
import { reconcileChecks } from "../../tasks/attendance-weekly/summarise/quality.ts";
import { project } from "../support/cli.ts";
import { rowsOf, scan, sql } from "../support/duck.ts";
import { csv, register, sessions, trust } from "../support/trust.ts";

test("statistics describe each year group's weekly rates", async () => {
  // Weeks of ten sessions at 100, 90, 90, 80 and 20 per cent, then a holiday.
  const absences = [0, 1, 1, 2, 8];
  const rows = absences.flatMap((missed, week) =>
    register("A", "p1", `2024-09-${String(2 + 7 * week).padStart(2, "0")}`, 5, (i) => (i < missed ? "I" : "/")),
  );
  const place = trust({ "fact_AttendanceSession.csv": sessions(...rows, "A,p1,2024-10-28,AM,#") });
  await place.run();
  const figures = {
    count: 5,
    mean: 76,
    median: 90,
    stddev: expect.closeTo(Math.sqrt(1030), 9),
    min: 20,
    q1: 80,
    q3: 90,
    max: 100,
    outliers: 1,
  };
  expect(await place.table("attendance_statistics")).toEqual([
    { organisationkey: "A", organisation_name: "Alder", year_group: "Y7", ...figures },
    { organisationkey: null, organisation_name: null, year_group: "All", ...figures },
  ]);
});

test("persistent absence starts at exactly 10% and severe at 50%, within the chosen scope", async () => {
  const missing = (pupil, missed, mark = "O") =>
    register("A", pupil, "2024-09-02", 15, (i) => (i < missed ? mark : "/"));
  const place = trust({
    "fact_AttendanceSession.csv": sessions(
      ...missing("a", 2),
      ...missing("b", 3),
      ...missing("c", 15, "I"),
      ...missing("d", 9, "V"),
      "A,e,2024-09-07,AM,#",
      ...missing("f", 14),
    ),
    "dim_Student.csv": csv("studentkey,Sex", ["a,FEMALE", "b,F", "c,MALE"]),
    "dim_StudentExtended.csv": csv("studentkey,Year_Group,Free_School_Meals,SEN_Status", [
      "a,7,False,N",
      "b,7,True,K",
      "c,11,True,E",
      "d,1,False,None",
      "e,7,,N",
      "f,12,False,N",
    ]),
  });
  const flags = async () =>
    (await place.table("fact_attendance_pupil_year")).map((row) =>
      [row.is_persistent_absentee, row.is_severe_absentee].map(String).join(),
    );
  const group = async (name) =>
    (await place.table("fact_attendance_groups", `WHERE characteristic = '${name}'`)).map((row) => [
      row.pupil_group,
      row.pupils,
      row.pupils_assessed,
      row.persistent_absentees,
    ]);

  await place.run();
  expect(await flags()).toEqual(["false,false", "true,false", "true,true", "false,false", "false,false", "true,false"]);
  expect(await group("all")).toEqual([["All", 6, 5, 3]]);
  expect(await group("free_school_meals")).toEqual([
    ["No", 3, 3, 1],
    ["Unknown", 1, 0, 0],
    ["Yes", 2, 2, 2],
  ]);
  expect(await group("sex")).toEqual([
    ["Female", 2, 2, 1],
    ["Male", 1, 1, 1],
    ["Unknown", 3, 2, 1],
  ]);
  expect(await group("sen")).toEqual([
    ["No", 3, 2, 1],
    ["Unknown", 1, 1, 0],
    ["Yes", 2, 2, 2],
  ]);

  await place.run("persistentAbsenceScope=Y1-Y11");
  expect((await flags()).at(-1)).toBe("null,null");
  expect(await place.table("fact_attendance_groups", "WHERE characteristic = 'all'")).toMatchObject([
    { pupils: 6, persistent_absence_percentage: 50, severe_absence_percentage: 25 },
  ]);
});

describe("the reconciliation checks can fail", () => {
  const labels = [
    "organisationkey",
    "organisation_name",
    "academic_year",
    "year_group",
    "sex",
    "free_school_meals",
    "pupil_premium",
    "sen",
    "eal",
  ];
  const counts = ["sessions", ...TOTALS];
  const totalling = (count) =>
    frameOf(Object.fromEntries([...labels.map((name) => [name, "text"]), ...counts.map((name) => [name, "integer"])]), [
      Object.fromEntries([...labels.map((name) => [name, "A"]), ...counts.map((name) => [name, count])]),
    ]);
  const failing = (weekly, pupilYears, counted) => {
    const facts = gatherFacts(
      { weekly: totalling(weekly), pupilYears: totalling(pupilYears) },
      schoolCounts("A", { counted }),
      { params: { persistentAbsenceScope: "all" } },
    );
    return factChecks.block.filter((check) => check(facts).length > 0).map(({ name }) => name);
  };

  test("when the tables disagree", () => {
    expect(failing(10, 10, 10)).toEqual([]);
    expect(failing(10, 10, 11)).toEqual(["weeklyHoldsEveryCountedSession"]);
    expect(failing(10, 9, 10)).toEqual(["pupilYearsAgreeWithWeekly", "groupsAgreeWithWeekly"]);
  });

  test("when a row vanishes", () => {
    const counts = schoolCounts("A", { rows_read: 10, counted: 7, collapsed: 1, quarantined: 1 });
    expect(reconcileChecks.block[0]({ counts })).toEqual(["School A had 10 rows, but 9 are accounted for."]);
  });
});

test("codes stay distinct past the sizes of their compact forms", () => {
  const numbers = Uint32Array.from({ length: 70_000 }, (_, i) => i);
  const column = { codes: numbers, values: Array(70_000) };
  const combined = combine([column, column, column], 70_000);
  expect(translate(combined, undefined, newDictionary(), (row) => row)).toEqual(numbers);
});

describe("anomalies", () => {
  test("planted drops are found and ordinary weeks are not, on seeds that were not tuned on", () => {
    const { planted, found, ordinary, falselyFlagged, holidaysFlagged } = sumTrials(
      [501, 502, 503, 504].map((seed) => plantAndFind(seed)),
    );
    expect(planted).toBeGreaterThan(100);
    expect(found / planted).toBeGreaterThanOrEqual(0.9);
    expect(falselyFlagged / ordinary).toBeLessThan(0.01);
    expect(holidaysFlagged).toBe(0);
  });

  test("a tiny group, a holiday and a drop across the whole trust raise nothing", () => {
    const rows = ["Y7", "Y8", "Y9", "Y10", "tiny"].flatMap((year_group) =>
      Array.from({ length: 20 }, (_, week) => {
        const pupils = year_group === "tiny" ? 5 : 100;
        const isOwnDrop = week === 10 && ["Y7", "tiny"].includes(year_group);
        const rate = week === 15 && year_group === "Y8" ? 0 : week === 5 ? 80 : isOwnDrop ? 85 : 95;
        return {
          organisationkey: "A",
          academic_year: "x",
          year_group,
          week_start: week * 7,
          pupils,
          total_possible: week === 15 ? 3 : pupils * 10,
          dfe_attendance_percentage: rate,
        };
      }),
    );
    const text = { organisationkey: "text", organisation_name: "text", academic_year: "text", year_group: "text" };
    const weekly = frameOf(
      {
        ...text,
        week_start: "date",
        pupils: "integer",
        total_possible: "integer",
        attendance_percentage: "number",
        dfe_attendance_percentage: "number",
      },
      rows,
    );
    expect(recordsOf(findAnomalies(weekly))).toMatchObject([
      {
        year_group: "Y7",
        week_start: 70,
        observed: 85,
        expected: expect.closeTo(95),
        explanation: expect.stringContaining("10.0 points below the 95.0% expected"),
      },
    ]);
  });
});

test("the sample's outbreaks are found, and no personal detail reaches any file", async () => {
  const place = project();
  await place.succeed("run", "attendance-weekly");
  expect(await rowsOf(place.warehouse, "attendance_anomalies", "WHERE week_start = '2024-11-11'")).toMatchObject([
    { organisation_name: "Alder Bank Academy", year_group: "Y8" },
  ]);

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
