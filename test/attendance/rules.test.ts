import { describe, expect, test } from "vitest";
import { csv, flaggedSessions, register, sessions } from "../support/trust.ts";
import { FACT, count, totals } from "./support.ts";

describe("rule 1: flags", () => {
  test("the file's flags win, and a null one comes from the mark", async () => {
    const files = {
      [FACT]: flaggedSessions(
        "A,p1,2024-09-09,AM,I,1,1,0,0,0,0", // present by its flags, whatever the mark
        "A,p1,2024-09-09,PM,L,,,,,,",
        "A,p1,2024-09-10,AM,O,1,0,0,0,,0",
        "A,p1,2024-09-10,PM,??,1,1,,,,",
        "A,p1,2024-09-11,AM,??,1,,0,0,0,0",
      ),
    };
    const run = await count(files, { maxQuarantinePercent: "50" });
    expect(run.weekly().map(totals)).toEqual([[4, 3, 0, 0, 1, 1]]);
    expect(run.quality()).toMatchObject({ filled_from_marks: 2, incomplete_flags: 1, quarantined: 1 });
    expect(run.table("attendance_quarantine")).toMatchObject([
      { reason: "presence or possibility unknown", source_row: 6 },
    ]);
  });

  test("every mark means what the DfE says", async () => {
    const marks =
      "/ \\ L B K P V W J C C1 C2 E I J1 M R S T H F I01 I02 G N O U D Q X Y1 Y2 Y3 Y4 Y5 Y6 Y7 Z # - Y X01 X02 X03 X04 X05 X06 X07 X08 X09".split(
        " ",
      );
    const files = { [FACT]: sessions(...marks.map((mark, i) => `A,q${i},2024-09-09,AM,${mark}`)) };
    const run = await count(files);
    expect(run.counts).toMatchObject({ counted: 50, quarantined: 0 });
    expect(run.weekly().map(totals)).toEqual([[27, 3, 6, 14, 4, 1]]);
  });

  test("a total with no column and no marks is null, never 0", async () => {
    const rows = ["A,p1,2024-09-09,AM,1,1", "A,p1,2024-09-09,PM,1,0"];
    const files = { [FACT]: csv("organisationkey,studentkey,Date,Session,is_possible,is_present", rows) };
    const run = await count(files);
    const [week] = run.weekly();
    expect(totals(week)).toEqual([2, 1, null, null, null, null]);
    expect(week).toMatchObject({ attendance_percentage: 50, dfe_attendance_percentage: null });
    expect(run.table("fact_attendance_pupil_year")).toMatchObject([{ is_persistent_absentee: null }]);
    expect(run.warnings.join()).toContain("has no column Mark, is_aea");
  });
});

test("rule 2: bad rows are quarantined with their reason, file, row and values as read", async () => {
  const files = {
    [FACT]: flaggedSessions(
      "A,p1,2024-09-09,AM,/,1,1,0,0,0,0",
      ",p1,2024-09-09,AM,/,1,1,0,0,0,0",
      "A,None,2024-09-09,AM,/,1,1,0,0,0,0",
      "A,p1,31/02/2024,AM,/,1,1,0,0,0,0",
      "A,p1,2024-09-10,noon,/,1,1,0,0,0,0",
      "A,p1,2024-09-10,AM,/,1,0.5,0,0,0,0",
      "A,p1,2024-09-10,PM,/,0,1,0,0,0,0",
    ),
  };
  const run = await count(files, { maxQuarantinePercent: "100" });
  expect(run.table("attendance_quarantine")).toMatchObject([
    { source_file: FACT, source_row: 3, reason: "no organisationkey", organisationkey: null },
    { source_row: 4, reason: "no studentkey", studentkey: "None" },
    { source_row: 5, reason: "unreadable date", Date: "31/02/2024" },
    { source_row: 6, reason: "session is not AM or PM", Session: "noon" },
    { source_row: 7, reason: "flag is not 0 or 1", is_present: "0.5" },
    { source_row: 8, reason: "present but not possible", Mark: "/" },
  ]);
  expect(run.weekly().map(totals)).toEqual([[1, 1, 0, 0, 0, 0]]);
});

test("rules 3 and 4: repeats are settled across files and schools, and half days still count", async () => {
  const files = {
    "fact_AttendanceSession/x/1.csv": sessions(
      "A,p1,2024-09-09,AM,/",
      "A,p1,2024-09-09,PM,\\",
      "A,p1,2024-09-09,PM,\\",
      "B,p1,2024-09-09,AM,I",
      "A,p2,2024-09-09,AM,I",
    ),
    "fact_AttendanceSession/y/2.csv": sessions("A,p1,09/09/2024,am,/", "A,p1,2024-09-09,PM,I", "A,p2,2024-09-09,AM,M"),
  };
  const run = await count(files, { maxQuarantinePercent: "100" });
  expect(run.counts).toEqual({ "rows read": 8, counted: 2, "repeats collapsed": 1, quarantined: 5 });
  expect(run.weekly()).toMatchObject([
    { organisationkey: "A", pupils: 1, total_possible: 1, total_present: 1 },
    { organisationkey: "B", pupils: 1, total_possible: 1, total_authorised: 1 },
  ]);
  const quarantine = run.table("attendance_quarantine", { reason: "conflicting repeat" });
  expect(quarantine.map((row) => `${row.source_file.slice(-5)}:${row.source_row}`)).toEqual([
    "1.csv:3",
    "1.csv:4",
    "1.csv:6",
    "2.csv:3",
    "2.csv:4",
  ]);
  expect(run.quality()).toMatchObject({ half_days: 1 });
  expect(run.warnings.join()).toContain("2 pupil-days with only one session");
});

test("rule 5: joins lose no row and multiply none, and say what they found", async () => {
  const files = {
    [FACT]: sessions("A,p1,2024-09-09,AM,/", "A,p2,2024-09-09,AM,/", "A,ghost,2024-09-09,AM,/", "Z,p1,2024-09-09,AM,/"),
    "dim_Organisation.csv": "organisationkey,Organisation_Name\nA,Alder\nA,Alder\n",
    "dim_StudentExtended.csv": csv("studentkey,Year_Group,Is_Current,Admission_Date", [
      "p1,7,0,2024-01-01",
      "p1,8,1,2020-01-01",
      "p2,9,0,2019-01-01",
      "p2,10,0,2021-01-01",
      "p2,11,0,",
    ]),
  };
  const run = await count(files);
  expect(
    run.weekly().map((row) => [row.organisationkey, row.organisation_name, row.year_group, row.total_possible]),
  ).toEqual([
    ["A", "Alder", "Unknown", 1],
    ["A", "Alder", "Y10", 1],
    ["A", "Alder", "Y8", 1],
    ["Z", null, "Y8", 1],
  ]);
  expect(run.quality()).toMatchObject({
    unknown_pupils: 1,
    repeated_pupils: 2,
    repeated_school: 1,
    unknown_school: 0,
  });
  expect(run.warnings.join()).toContain("School Z is not in dim_Organisation");
});

describe("rule 6: year groups", () => {
  test("spellings come to one form, and Current_NC_Year stands in", async () => {
    const pairs = [
      "7,",
      "Y07,",
      "Year 13,",
      "R,",
      "Nursery 1,",
      "N2,",
      "Reception,",
      "nan,9",
      "None,R",
      ",14",
      "7.0,",
      "Year 99,",
      ",",
    ];
    const files = {
      [FACT]: sessions(...pairs.map((_, i) => `A,q${String(i).padStart(2, "0")},2024-09-09,AM,/`)),
      "dim_StudentExtended.csv": csv(
        "studentkey,Year_Group,Current_NC_Year",
        pairs.map((pair, i) => `q${String(i).padStart(2, "0")},${pair}`),
      ),
    };
    const run = await count(files);
    const groups = run.table("fact_attendance_pupil_year").map((row) => row.year_group);
    expect(groups.join(" ")).toBe("Y7 Y7 Y13 R N1 N2 R Y9 R Y14 Y7 Unknown Unknown");
  });

  test("at-the-time steps back from the leaving date, or else from asOf", async () => {
    const files = {
      [FACT]: sessions(
        "A,stays,2022-09-12,AM,/",
        "A,stays,2024-09-09,AM,/",
        "A,stays,2025-08-18,AM,#",
        "A,left,2021-09-13,AM,/",
        "A,tiny,2021-09-13,AM,/",
      ),
      "dim_StudentExtended.csv": csv("studentkey,Year_Group,Leaving_Date", [
        "stays,9,",
        "left,11,2023-07-21 00:00:00.000000",
        "tiny,R,nan",
      ]),
    };
    const groups = (run) => run.weekly().map((row) => `${row.week_start.slice(0, 4)} ${row.year_group}`);
    const recorded = await count(files);
    expect(recorded.notes).toEqual([expect.stringContaining("yearGroup=at-the-time")]);
    expect(groups(recorded)).toEqual(["2021 R", "2021 Y11", "2022 Y9", "2024 Y9", "2025 Y9"]);
    const atTheTime = await count(files, { yearGroup: "at-the-time" });
    expect(atTheTime.notes).toEqual([]);
    expect(groups(atTheTime)).toEqual(["2021 Unknown", "2021 Y10", "2022 Y7", "2024 Y9", "2025 Y10"]);
    const later = await count(files, { yearGroup: "at-the-time", asOf: "2025-09-01" });
    expect(groups(later)).toEqual(["2021 Unknown", "2021 Y10", "2022 Y6", "2024 Y8", "2025 Y9"]);
  });
});

test("rule 7: a week is its Monday, and takes its year and term from its Friday", async () => {
  const days = [
    "2020-12-28",
    "2021-01-03",
    "2023-09-13",
    "2024-01-01",
    "2024-07-26",
    "2024-07-29",
    "2024-09-11",
    "2024-12-30",
    "2025-01-05",
  ];
  const files = {
    [FACT]: sessions(...days.map((day) => `A,p1,${day},AM,/`)),
    "dim_Date.csv": csv("DateKey,AcademicYear,TermSession", [
      "20241230,2024/2025,Term 2",
      "20250103,2024/2025,Term 3",
      "20240726,2024/2025,Term 1",
    ]),
  };
  const run = await count(files);
  expect(
    run
      .weekly()
      .map((row) => [row.week_start, row.iso_year, row.iso_week, row.academic_year, row.term, row.total_possible]),
  ).toEqual([
    ["2020-12-28", 2020, 53, "2020-21", null, 2],
    ["2023-09-11", 2023, 37, "2023-24", null, 1],
    ["2024-01-01", 2024, 1, "2023-24", null, 1],
    ["2024-07-22", 2024, 30, "2024-25", "Term 1", 1],
    ["2024-07-29", 2024, 31, "2024-25", null, 1],
    ["2024-09-09", 2024, 37, "2024-25", null, 1],
    ["2024-12-30", 2025, 1, "2024-25", "Term 3", 2],
  ]);
});

test("rule 8: rates are sums over sums, and a holiday week keeps its row with none", async () => {
  const files = {
    [FACT]: sessions("A,p1,2024-09-09,AM,/", "A,p2,2024-09-09,AM,V", "A,p2,2024-09-09,PM,O", "A,p1,2024-10-28,AM,#"),
  };
  const run = await count(files);
  expect(run.weekly()).toMatchObject([
    { pupils: 2, attendance_percentage: 100 / 3, dfe_attendance_percentage: 200 / 3 },
    { pupils: 1, total_possible: 0, attendance_percentage: null, dfe_attendance_percentage: null },
  ]);
});

describe("rule 9: nothing vanishes", () => {
  const withBad = (school, days, bad) => register(school, "p1", "2020-01-01", days, (i) => (i < bad ? "?" : "/"));

  test.each([
    ["exactly 5% of the run", withBad("A", 50, 5), undefined],
    [
      "over 5% of the run",
      withBad("A", 50, 6),
      /6 of 100 rows in all .*\n.*\n {2}presence or possibility unknown \(as in fact_AttendanceSession.csv, row 2\)/,
    ],
    [
      "over 5% of a school of 1,000",
      [...withBad("A", 500, 51), ...withBad("B", 500, 0)],
      /51 of 1,000 rows of school Alder/,
    ],
    ["over 5% of a school of 998", [...withBad("A", 499, 51), ...withBad("B", 500, 0)], undefined],
  ])("%s", async (_, rows, refusal) => {
    if (refusal) await expect(count(rows)).rejects.toThrow(refusal);
    else expect((await count(rows)).counts["rows read"]).toBe(rows.length);
  });
});
