import { frameOf, pl, recordsOf } from "rollcall-etl";
import { describe, expect, test } from "vitest";
import { plantAndFind, sumTrials } from "../../bench/planted.ts";
import { schoolCounts } from "../../tasks/attendance-weekly/counts.ts";
import { TOTALS } from "../../tasks/attendance-weekly/marks.ts";
import { factChecks, schoolChecks } from "../../tasks/attendance-weekly/summarise/agreement.ts";
import { findAnomalies } from "../../tasks/attendance-weekly/summarise/anomalies.ts";
import { gatherFacts } from "../../tasks/attendance-weekly/summarise/facts.ts";
import { reconcileChecks } from "../../tasks/attendance-weekly/validate/reconcile.ts";
import { csv, register, sessions } from "../support/trust.ts";
import { FACT, attends, count } from "./support.ts";

test("statistics describe each year group's weekly rates", async () => {
  // Weeks of ten sessions at 100, 90, 90, 80 and 20 per cent, then a holiday.
  const absences = [0, 1, 1, 2, 8];
  const rows = absences.flatMap((missed, week) =>
    register("A", "p1", `2024-09-${String(2 + 7 * week).padStart(2, "0")}`, 5, (i) => (i < missed ? "I" : "/")),
  );
  const run = await count([...rows, "A,p1,2024-10-28,AM,#"]);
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
  expect(run.table("attendance_statistics")).toEqual([
    { organisationkey: "A", organisation_name: "Alder", year_group: "Y7", ...figures },
    { organisationkey: null, organisation_name: null, year_group: "All", ...figures },
  ]);
});

test("persistent absence starts at exactly 10% and severe at 50%, within the chosen scope", async () => {
  const missing = (pupil, missed, mark = "O") =>
    register("A", pupil, "2024-09-02", 15, (i) => (i < missed ? mark : "/"));
  const files = {
    [FACT]: sessions(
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
  };
  let run = await count(files);
  const flags = () =>
    run
      .table("fact_attendance_pupil_year")
      .map((row) => [row.is_persistent_absentee, row.is_severe_absentee].map(String).join());
  const group = (name) =>
    run
      .table("fact_attendance_groups", { characteristic: name })
      .map((row) => [row.pupil_group, row.pupils, row.pupils_assessed, row.persistent_absentees]);

  expect(flags()).toEqual(["false,false", "true,false", "true,true", "false,false", "false,false", "true,false"]);
  expect(group("all")).toEqual([["All", 6, 5, 3]]);
  expect(group("free_school_meals")).toEqual([
    ["No", 3, 3, 1],
    ["Unknown", 1, 0, 0],
    ["Yes", 2, 2, 2],
  ]);
  expect(group("sex")).toEqual([
    ["Female", 2, 2, 1],
    ["Male", 1, 1, 1],
    ["Unknown", 3, 2, 1],
  ]);
  expect(group("sen")).toEqual([
    ["No", 3, 2, 1],
    ["Unknown", 1, 1, 0],
    ["Yes", 2, 2, 2],
  ]);

  run = await count(files, { persistentAbsenceScope: "Y1-Y11" });
  expect(flags().at(-1)).toBe("null,null");
  expect(run.table("fact_attendance_groups", { characteristic: "all" })).toMatchObject([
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
  const totalling = (total) =>
    frameOf(Object.fromEntries([...labels.map((name) => [name, "text"]), ...counts.map((name) => [name, "integer"])]), [
      Object.fromEntries([...labels.map((name) => [name, "A"]), ...counts.map((name) => [name, total])]),
    ]);
  const failing = (weekly, pupilYears, counted) => {
    const facts = gatherFacts(totalling(weekly), totalling(pupilYears), schoolCounts("A", { counted }), {
      params: { persistentAbsenceScope: "all" },
    });
    return factChecks.block.filter((check) => check(facts).length > 0).map(({ name }) => name);
  };

  test("when the tables disagree", () => {
    expect(failing(10, 10, 10)).toEqual([]);
    expect(failing(10, 10, 11)).toEqual(["weeklyHoldsEveryCountedSession"]);
    expect(failing(10, 9, 10)).toEqual(["pupilYearsAgreeWithWeekly", "groupsAgreeWithWeekly"]);
  });

  test("when a row vanishes", () => {
    const counts = schoolCounts("A", { rows_read: 10, counted: 7, collapsed: 1, quarantined: 1 });
    expect(reconcileChecks.block[0]({ counts, schools: frameOf({ organisationkey: "text" }, []) })).toEqual([
      "School A had 10 rows, but 9 are accounted for.",
    ]);
  });

  test("when a school's detail disagrees with its weeks", async () => {
    const [one, other] = [
      await count(attends("A", "p1", ["2026-11-02"], { "2026-11-02": "I" })),
      await count(["A,p1,2026-11-02,AM,I"]),
    ];
    const failing = (changed) => {
      const [daily, absences, reasons] = ["daily", "absences", "reasons"].map((name) =>
        (name === changed ? other : one).tables(`fact_attendance_${name}`),
      );
      const weekly = one.tables("fact_attendance_weekly").withColumns(pl.lit(0).alias("only_late"));
      return schoolChecks.block.flatMap((check) =>
        check({ weekly, daily, absences, reasons, school: one.tables("dim_school") }),
      );
    };
    expect(failing()).toEqual([]);
    expect(failing("daily")).toContain("Alder: total_possible comes to 1 in the daily table, but to 2 by week.");
    expect(failing("absences")).toEqual(["Alder: total_authorised comes to 1 in the absences, but to 2 by week."]);
    expect(failing("reasons")).toEqual(["Alder: total_authorised comes to 1 in the reasons, but to 2 by week."]);
  });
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

  /** Twenty weeks of five groups. `weekOf` can change any week from 100 pupils at 95%. */
  function anomaliesIn(weekOf) {
    const rows = ["Y7", "Y8", "Y9", "Y10", "tiny"].flatMap((year_group) =>
      Array.from({ length: 20 }, (_, week) => {
        const { pupils = 100, rate = 95, total_possible = pupils * 10 } = weekOf(year_group, week);
        return {
          organisationkey: "A",
          academic_year: "x",
          year_group,
          week_start: week * 7,
          pupils,
          total_possible,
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
    return recordsOf(findAnomalies(weekly));
  }

  test("a tiny group, a holiday and a drop across the whole trust raise nothing", () => {
    const found = anomaliesIn((group, week) => {
      const isOwnDrop = week === 10 && ["Y7", "tiny"].includes(group);
      return {
        pupils: group === "tiny" ? 5 : 100,
        rate: week === 15 && group === "Y8" ? 0 : week === 5 ? 80 : isOwnDrop ? 85 : 95,
        total_possible: week === 15 ? 3 : undefined,
      };
    });
    expect(found).toMatchObject([
      {
        year_group: "Y7",
        week_start: 70,
        observed: 85,
        expected: expect.closeTo(95),
        explanation: expect.stringContaining("10.0 points below the 95.0% expected"),
      },
    ]);
  });

  test("a drop of under 4.5 points is not flagged, however steady the group", () => {
    const rates = { "Y7 3": 90.55, "Y8 12": 90.45 };
    const found = anomaliesIn((group, week) => ({ rate: rates[`${group} ${week}`] }));
    expect(found).toMatchObject([{ year_group: "Y8", observed: 90.45 }]);
    // So the other week's score was far over the bar too.
    expect(found[0].score).toBeGreaterThan(5);
  });
});
