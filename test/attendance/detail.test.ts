import { describe, expect, test } from "vitest";
import attendance from "../../pipelines/attendance-weekly.ts";
import { csv, register, sessions } from "../support/trust.ts";
import { FACT, attends, count, totals, weekdays } from "./support.ts";

describe("each session's date and mark", async () => {
  const run = await count([
    ...attends("A", "p1", weekdays("2026-11-02", "2026-11-04"), { "2026-11-02": ["L", "i"], "2026-11-03": "#" }),
    ...attends("A", "p2", ["2026-11-02", "2026-11-09"], { "2026-11-02": ["V", "I"], "2026-11-09": ["U", "X"] }),
    ...attends("A", "p3", ["2026-07-17"], { "2026-07-17": ["G", "D"] }),
  ]);

  test("the daily table has the sessions that were possible for someone", () => {
    const rows = run.table("fact_attendance_daily");
    expect(
      rows.map((row) => [row.year_group, row.date, row.session, row.academic_year, totals(row).join("")].join(" ")),
    ).toEqual([
      "Y7 2026-11-02 AM 2026-27 211001",
      "Y7 2026-11-02 PM 2026-27 200200",
      "Y7 2026-11-04 AM 2026-27 110000",
      "Y7 2026-11-04 PM 2026-27 110000",
      "Y7 2026-11-09 AM 2026-27 100010",
      "Y8 2026-07-17 AM 2025-26 100010",
    ]);
    expect(rows[0]).toMatchObject({
      organisation_name: "Alder",
      attendance_percentage: 50,
      dfe_attendance_percentage: 100,
    });
  });

  test("absences are the sessions absent or late, and reasons count them by week", () => {
    const lines = (name) => run.table(name).map((row) => Object.values(row).join(" "));
    expect(lines("fact_attendance_absences")).toEqual([
      "A p1 2026-11-02 AM L late 2026-27",
      "A p1 2026-11-02 PM I authorised 2026-27",
      "A p2 2026-11-02 PM I authorised 2026-27",
      "A p2 2026-11-09 AM U unauthorised 2026-27",
      "A p3 2026-07-17 AM G unauthorised 2025-26",
    ]);
    expect(lines("fact_attendance_reasons")).toEqual([
      "A Y7 2026-11-02 I authorised 2 2026-27",
      "A Y7 2026-11-02 L late 1 2026-27",
      "A Y7 2026-11-09 U unauthorised 1 2026-27",
      "A Y8 2026-07-13 G unauthorised 1 2025-26",
    ]);
  });

  test("dim_mark gives each mark in words", () => {
    expect(run.table("dim_mark")).toHaveLength(50);
    expect(run.table("dim_mark").filter(({ mark }) => ["#", "H", "U"].includes(mark))).toMatchObject([
      { category: "not_possible", is_possible: false, is_retired: false },
      { category: "authorised", is_possible: true, is_retired: true },
      { category: "unauthorised", meaning: "Late, after the register closed" },
    ]);
  });
});

test("a band holds its lower bound, and needs 20 possible sessions", async () => {
  const cases = [
    [0, 19, null],
    [0, 20, "0-5%"],
    [1, 21, "0-5%"],
    [1, 20, "5-10%"],
    [2, 21, "5-10%"],
    [2, 20, "10-15%"],
    [7, 20, "35-40%"],
    [10, 21, "45-50%"],
    [10, 20, "50%+"],
    [20, 20, "50%+"],
  ];
  const run = await count(
    cases.flatMap(([absent, possible], pupil) =>
      register("A", pupil, "2026-09-07", 11, (i) => (i >= possible ? "#" : i < absent ? "IO"[i % 2] : "V")),
    ),
  );
  expect(run.table("fact_attendance_pupil_year").map((row) => row.absence_band)).toEqual(cases.map((one) => one[2]));
});

test("every table says whether it holds pupil keys", () => {
  expect(attendance.tables).toHaveLength(15);
  for (const { table } of attendance.tables) expect(table.personal, table.name).toBe("studentkey" in table.columns);
});

describe("national figures", () => {
  const header = (phase) => `time_period,time_identifier,geographic_level,${phase},attendance_perc`;
  const files = {
    [FACT]: sessions(
      ...["A,nowY7", "A,nowY12", "A,nowY13", "B,nowY1", "B,nowY2", "C,nowY7"].flatMap((pupil) => [
        `${pupil},2024-12-31,AM,${/Y(1|13)$/.test(pupil) ? "O" : "V"}`,
        `${pupil},2025-09-22,AM,${/Y(2|12)$/.test(pupil) ? "I" : "/"}`,
        `${pupil},2025-09-29,AM,/`,
      ]),
    ),
    "dim_Organisation.csv": csv("organisationkey,Organisation_Name,Organisation_Type,URN,LA_Code", [
      "A,Alder,SECONDARY,900001,999",
      "B,Birch,Academy,,",
      "C,Cedar,Academy special converter,,",
    ]),
    "dim_StudentExtended.csv": csv(
      "studentkey,Year_Group",
      [1, 2, 7, 12, 13].map((year) => `nowY${year},${year}`),
    ),
  };

  test("each school is set against its phase, by calendar year and ISO week, in the year groups of the time", async () => {
    const run = await count({
      ...files,
      "dfe_weekly/old.csv": csv(header("school_type"), [
        "2025,Week 1,National,Secondary,91",
        "2025,Week 1,National,Primary,94",
      ]),
      "dfe_weekly/new.csv": csv(header("education_phase"), [
        "2025,Week 39,Regional,Secondary,10",
        "2025,Week 39,National,Total,20",
        "2025,Week 39,National,Secondary,92.5",
        "2025,Week 39,National,Primary,95.5",
        "2025,Week 39,National,Special,88",
        "2025,Week 40,National,Special,x",
        "2025,Week 41,National,Special,87",
      ]),
    });
    const columns = [
      "organisation_name",
      "week_start",
      "phase",
      "pupils",
      "dfe_attendance_percentage",
      "national_attendance_percentage",
      "difference",
    ];
    expect(run.table("attendance_national").map((row) => columns.map((name) => row[name]))).toEqual([
      ["Alder", "2024-12-30", "Secondary", 2, 100, 91, 9],
      ["Alder", "2025-09-22", "Secondary", 1, 100, 92.5, 7.5],
      ["Birch", "2024-12-30", "Primary", 1, 100, 94, 6],
      ["Birch", "2025-09-22", "Primary", 2, 50, 95.5, -45.5],
      ["Cedar", "2025-09-22", "Special", 1, 100, 88, 12],
    ]);
    expect(run.warnings.join()).not.toContain("dfe_weekly");
    expect(run.table("dim_school")[0]).toMatchObject({
      urn: "900001",
      la_code: "999",
      first_school_day: "2024-12-31",
      last_school_day: "2025-09-29",
    });
  });

  test("without the file the table is empty, and nothing is said", async () => {
    const run = await count(files);
    expect(run.table("attendance_national")).toEqual([]);
    expect([...run.warnings, ...run.notes].join()).not.toContain("dfe_weekly");
  });

  test("a week that cannot be placed, or has two rates, is left out with a warning", async () => {
    const rows = [
      "202526,Week 39,National,Primary,95",
      "2025,Week 39,National,Secondary,92",
      "2025,Week 39,National,Secondary,93",
    ];
    const run = await count({ ...files, "dfe_weekly.csv": csv(header("education_phase"), rows) });
    expect(run.table("attendance_national")).toEqual([]);
    expect(run.warnings.join()).toMatch(/1 National row left out.*row 2.*different rates for the week of 2025-09-22/);
  });
});
