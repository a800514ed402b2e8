import { describe, expect, test } from "vitest";
import { csv, flaggedSessions, sessions } from "../support/trust.ts";
import { FACT, attends, count, marked, totals, weekdays } from "./support.ts";

const week = weekdays("2026-11-02", "2026-11-06");
const pupilsOf = (run, ...columns) =>
  run
    .table("dim_pupil")
    .map((row) => [row.organisationkey, row.studentkey, ...columns.map((name) => row[name])].join(" "));

describe("rule 10: a pupil is a school and a key", () => {
  test("two schools' pupils 1001 keep their own details, and another school's row serves only where there is none", async () => {
    const run = await count({
      [FACT]: sessions(...["A,1001", "B,1001", "A,visitor", "A,blank"].map((pupil) => `${pupil},2026-11-02,AM,/`)),
      "dim_Student.csv": csv("organisationkey,studentkey,Sex", ["B,1001,M", "A,1001,F", "B,visitor,F", "A,blank,M"]),
      "dim_StudentExtended.csv": csv("organisationkey,studentkey,Year_Group,SEN_Status,Is_Current,Leaving_Date", [
        "A,1001,3,N,0,",
        "B,1001,10,K,1,",
        "B,visitor,9,E,0,2025-07-18",
        "A,blank,,,1,",
        "B,blank,8,K,1,",
      ]),
    });
    expect(pupilsOf(run, "year_group", "sex", "sen", "is_on_roll")).toEqual([
      "A 1001 Y3 Female No true",
      "A blank Unknown Male Unknown true",
      "A visitor Y9 Female Yes true",
      "B 1001 Y10 Male Yes true",
    ]);
    expect(run.quality()).toMatchObject({
      borrowed_pupils: 1,
      repeated_pupils: 0,
      pupils_moved_in: 0,
      sessions_off_roll: 0,
    });
  });

  test("a mover stays in the group they left from, and one who moves in mid-year is one pupil", async () => {
    const run = await count({
      [FACT]: sessions(
        "A,up,2025-06-02,AM,/",
        "B,up,2026-11-02,AM,/",
        "A,across,2026-09-07,AM,/",
        "B,across,2026-11-02,AM,/",
      ),
      "dim_StudentExtended.csv": csv(
        "organisationkey,studentkey,Year_Group,Free_School_Meals,Is_Current,Leaving_Date",
        ["A,up,6,False,0,2025-07-18", "B,up,8,True,1,", "A,across,4,False,0,2026-10-23", "B,across,4,False,1,"],
      ),
    });
    expect(pupilsOf(run, "year_group", "free_school_meals")).toEqual([
      "A across Y4 No",
      "A up Y6 No",
      "B across Y4 No",
      "B up Y8 Yes",
    ]);
    expect(run.warnings).toContainEqual(expect.stringMatching(/^Birch: 1 pupil from another of the trust's schools/));
  });

  test("of one school's rows the current wins, then the latest admission, then the first", async () => {
    const run = await count({
      [FACT]: sessions(...["current", "latest", "first"].map((pupil) => `A,${pupil},2026-11-02,AM,/`)),
      "dim_Student.csv": csv("studentkey,Sex", ["current,", "current,F", "first,M", "first,F"]),
      "dim_StudentExtended.csv": csv("studentkey,Year_Group,Is_Current,Admission_Date", [
        "current,1,0,2026-01-01",
        "current,2,1,2020-01-01",
        "latest,3,1,2020-01-01",
        "latest,4,1,2021-01-01",
        "first,5,1,",
        "first,6,1,",
      ]),
    });
    expect(pupilsOf(run, "year_group", "sex")).toEqual([
      "A current Y2 Female",
      "A first Y5 Male",
      "A latest Y4 Unknown",
    ]);
  });
});

describe("rule 11: today", () => {
  test("a possible session after today is quarantined, outside the limit, and a closure is not", async () => {
    const run = await count(
      attends("A", "p1", weekdays("2026-12-17", "2026-12-22"), { "2026-12-21": ["G", "#"], "2026-12-22": ["#", "G"] }),
      { today: "2026-12-18", maxQuarantinePercent: "0" },
    );
    expect(run.weekly().map(totals)).toEqual([
      [4, 4, 0, 0, 0, 0],
      [0, 0, 0, 0, 0, 0],
    ]);
    expect(run.table("attendance_quarantine").map((row) => `${row.Date} ${row.reason}`)).toEqual([
      "2026-12-21 in the future",
      "2026-12-22 in the future",
    ]);
    expect(run.warnings).toContainEqual(
      expect.stringContaining("Alder: 2 sessions dated in the future, from 2026-12-21 to 2026-12-22"),
    );
    expect(run.quality()).toMatchObject({ in_the_future: 2, half_days: 0 });
  });

  test("a stray date, late or early, moves no year group", async () => {
    const strays = ["A,p1,2042-11-03,AM,/", "A,p2,2042-11-03,AM,#", "A,p1,1989-12-29,AM,/", "A,p1,1990-01-02,AM,#"];
    const run = await count([...attends("A", "p1", week), ...strays], {
      yearGroup: "at-the-time",
      maxQuarantinePercent: "10",
    });
    expect(run.weekly().filter((row) => row.total_possible > 0)).toMatchObject([
      { year_group: "Y7", academic_year: "2026-27" },
    ]);
    expect(run.table("attendance_quarantine").map((row) => row.reason)).toEqual(["in the future", "unreadable date"]);
    expect(run.table("dim_school")).toMatchObject([{ last_school_day: "2026-11-06" }]);
  });

  test("rows in the future do not water down the share of bad rows", async () => {
    const rows = [
      ...attends("A", "p1", week, { "2026-11-02": "?" }),
      ...attends("A", "p1", weekdays("2027-01-04", "2027-02-12")),
    ];
    await expect(count(rows)).rejects.toThrow("2 of 10 rows in all");
  });

  test("an export that is all in the future is refused, with the reason", async () => {
    await expect(count(attends("A", "p1", week), { today: "2026-11-01" })).rejects.toThrow(
      /only 10 rows dated in the future/,
    );
  });
});

test("rule 12: flags that cannot all be true give way to the mark, and others win over it", async () => {
  const cases = {
    absentAndPresent: ["I,1,1,0,1,0,0", [1, 0, 0, 1, 0, 0]],
    absentAndNotPossible: ["O,0,0,0,0,1,0", [1, 0, 0, 0, 1, 0]],
    bothKinds: ["/,1,0,0,1,1,0", [1, 1, 0, 0, 0, 0]],
    againstTheMark: ["/,1,0,0,0,1,0", [1, 0, 0, 0, 1, 0]],
    presentAndTheRestMissing: ["I,,1,,,,", [1, 1, 0, 0, 0, 0]],
    noMark: [",1,1,0,1,0,0"],
    unknownMark: ["?,1,0,0,1,1,0"],
  };
  const rows = Object.entries(cases).map(([pupil, [cells]]) => `A,${pupil},2026-11-02,AM,${cells}`);
  const run = await count({ [FACT]: flaggedSessions(...rows) }, { maxQuarantinePercent: "50" });
  const found = Object.fromEntries(run.table("fact_attendance_pupil_year").map((row) => [row.studentkey, totals(row)]));
  for (const [pupil, [, expected]] of Object.entries(cases)) expect(found[pupil], pupil).toEqual(expected);
  expect(run.table("attendance_quarantine").map((row) => row.reason)).toEqual(
    Array(2).fill("flags contradict each other"),
  );
  expect(run.quality()).toMatchObject({ contradictory_flags: 5, flags_against_mark: 2 });
  expect(run.warnings.join()).toMatch(
    /Alder: 5 rows with flags that contradict each other.*Alder: 2 rows with flags that contradict the mark/,
  );
});

describe("rule 13: gaps", () => {
  const days = weekdays("2026-11-02", "2026-11-20");
  const gapsOf = (run) =>
    run.table("attendance_quality").filter((row) => row.first_date && row.check_name !== "in_the_future");

  test("registers not taken are reported, but not those still to come or a year group that has left", async () => {
    const run = await count({
      [FACT]: sessions(
        ...attends("A", "dashes", [...days, "2027-01-04"], { "2026-11-10": "-", "2027-01-04": "-" }),
        ...attends("A", "missing", [...week, ...days.slice(10)]),
        ...attends("A", "leaver", week),
        ...attends("A", "joiner", days.slice(10)),
      ),
      "dim_StudentExtended.csv": csv("studentkey,Year_Group,Admission_Date,Leaving_Date", [
        "dashes,7,,",
        "missing,8,,",
        "leaver,11,,2026-11-06",
        "joiner,R,2026-11-16,",
      ]),
    });
    expect(gapsOf(run)).toMatchObject([
      { check_name: "missing_year_group_weeks", count: 1, first_date: "2026-11-09", last_date: "2026-11-13" },
      { check_name: "unmarked_sessions", count: 2, first_date: "2026-11-10", last_date: "2026-11-10" },
    ]);
    expect(run.warnings.slice(-2)).toEqual([
      expect.stringMatching(/^Alder: 2 sessions with no mark \(-\).* Y7 in the week of 2026-11-09/),
      expect.stringMatching(/^Alder: no rows at all.* Y8 in the week of 2026-11-09 \(1 pupil\)/),
    ]);
  });

  test("so is a year group of current pupils that has no rows at all", async () => {
    const pupils = csv("studentkey,Year_Group,Is_Current", ["p1,7,1", "missing,8,1", "left,11,0"]);
    const run = await count({ [FACT]: sessions(...attends("A", "p1", week)), "dim_StudentExtended.csv": pupils });
    expect(gapsOf(run)).toMatchObject([{ count: 1, detail: expect.stringContaining("Y8 in the week of 2026-11-02") }]);
    expect(run.table("dim_pupil")).toHaveLength(1);
  });

  test("a school is behind at six of the trust's school days, not five, and not for its own holiday", async () => {
    const run = await count([
      ...attends("A", "p1", days),
      ...attends("B", "p2", days.slice(0, -6)),
      ...attends("five", "p2", days.slice(0, -5)),
      ...attends("closed", "p2", days, marked("#", days.slice(5))),
    ]);
    expect(gapsOf(run)).toMatchObject([{ organisation_name: "Birch", check_name: "school_days_behind", count: 6 }]);
    expect(run.warnings).toContainEqual(
      expect.stringMatching(/^Birch: no marks after 2026-11-12, while .* runs to 2026-11-20/),
    );
  });

  test("sessions off roll are counted and reported. The days of admission and leaving are on roll", async () => {
    const run = await count({
      [FACT]: sessions(...attends("A", "p1", week), ...attends("A", "p2", week, { "2026-11-02": "Z" })),
      "dim_StudentExtended.csv": csv("studentkey,Year_Group,Admission_Date,Leaving_Date", [
        "p1,7,2026-11-03,2026-11-05",
        "p2,7,2026-11-03,1900-01-01",
      ]),
    });
    expect(gapsOf(run)).toMatchObject([
      { check_name: "sessions_off_roll", count: 4, first_date: "2026-11-02", last_date: "2026-11-06" },
    ]);
    expect(run.warnings.at(-1)).toContain("Alder: 4 sessions before admission or after leaving, for 1 pupil");
    expect(run.weekly()).toMatchObject([{ total_possible: 18 }]);
  });
});
