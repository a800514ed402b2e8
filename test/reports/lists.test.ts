// The workbook's sheets and the named questions.
import { beforeAll, describe, expect, test } from "vitest";
import { FACT, attends, marked, weekdays } from "../attendance/support.ts";
import { csv, sessions } from "../support/trust.ts";
import { keys, published, taught } from "./support.ts";

const days = weekdays("2026-11-02", "2026-11-20");
const rest = keys("r", 5);
let trust;
beforeAll(async () => {
  trust = await published({
    [FACT]: sessions(
      ...attends("A", "007", days, {
        ...marked("O", days.slice(0, 3)),
        "2026-11-05": ["N", "I"],
        "2026-11-06": ["L", "V"],
      }),
      ...attends("A", "007", ["2026-06-01"], { "2026-06-01": "I" }),
      ...attends("A", "gone", days.slice(0, 5), marked("O", days)),
      ...taught("A", rest, days),
      ...attends("B", "007", days, marked("I", days, 4)),
      // A year that has not begun.
      "A,r0,2027-08-02,AM,#",
    ),
    "dim_StudentExtended.csv": csv("studentkey,Year_Group,Leaving_Date", [
      "007,7,",
      "gone,7,2026-11-06",
      ...rest.map((key) => `${key},7,`),
    ]),
  });
});

describe("the workbook", () => {
  test("lists the sessions that each alert counted, and only persistent absentees on roll", async () => {
    const book = await trust.sheets();
    expect(Object.keys(book)).toEqual([
      "Summary",
      "Alerts",
      "Persistent absentees",
      "Absences behind the alerts",
      "Weekly figures",
      "Notes on the data",
    ]);
    expect(book.Alerts.rows).toMatchObject([
      {
        School: "Alder",
        "Pupil key": "007",
        Alert: "Near the penalty notice threshold",
        Sessions: 7,
        Last: "2026-11-05",
      },
      { Alert: "Reason overdue", Sessions: 1 },
    ]);
    expect(book.Alerts.note).toContain("not a legal finding");
    expect(book["Absences behind the alerts"].rows.map((row) => row.Mark).join("")).toBe("OOOOOONN");
    expect(book["Persistent absentees"].rows).toMatchObject([
      {
        School: "Alder",
        "Pupil key": "007",
        Attendance: expect.closeTo(22 / 30),
        Alerts: "Near the penalty notice threshold; Reason overdue",
      },
      { School: "Birch", "Pupil key": "007", Alerts: null },
    ]);
    expect(book.Summary.rows).toMatchObject([
      {
        School: "Alder",
        Pupils: 7,
        Attendance: expect.closeTo(172 / 190),
        "Persistent absentees": 2,
        "Reason overdue": 1,
      },
      { School: "Birch", Pupils: 1, Attendance: null },
      { School: "Whole trust", Pupils: 8, "Reason overdue": 1 },
    ]);
  });
});

describe("named questions", () => {
  test.each([
    ["year-groups", "school year_group pupils total_possible total_present attendance_percentage"],
    [
      "persistent-absentees",
      "school year_group studentkey dfe_attendance_percentage total_possible is_severe_absentee",
    ],
    [
      "pupil-groups",
      "school characteristic pupil_group pupils dfe_attendance_percentage persistent_absence_percentage",
    ],
    ["unusual-weeks", "school year_group week_start observed expected score"],
  ])("%s keeps its columns, and defaults to the latest year", (name, columns) => {
    const answer = trust.ask(name);
    expect(answer.columns.join(" ")).toBe(columns);
    expect(answer.notes).toContain("Academic year: 2026-27.");
  });

  test("they have the report's measure and floor", () => {
    expect(trust.ask("year-groups").rows).toMatchObject([
      { school: "Alder", total_present: 171, attendance_percentage: expect.closeTo((100 * 172) / 190) },
      { school: "Birch", pupils: 1, total_present: null, attendance_percentage: null },
    ]);
    const small = trust.ask("pupil-groups", { school: "B" });
    expect([
      ...new Set(small.rows.flatMap((row) => [row.dfe_attendance_percentage, row.persistent_absence_percentage])),
    ]).toEqual([null]);
    expect(small.notes).toContain("fewer than 6 pupils");
  });

  test("alerts are by school and rule, with their caveat", () => {
    const { rows, notes } = trust.ask("alerts", { school: "alder", rule: "reason_overdue" });
    expect(rows).toMatchObject([{ studentkey: "007", rule: "reason_overdue", first_date: "2026-11-05" }]);
    expect(notes).toContain("not a legal finding");
    expect([trust.ask("alerts").rows.length, trust.ask("alerts", { school: "B" }).rows.length]).toEqual([2, 0]);
  });

  test("one pupil's absences say when a key may be two children, or has other years", () => {
    expect(trust.ask("pupil-absences", { pupil: "007" }).notes).toMatch(
      /also has marks in 2025-26.*Alder and Birch each have/s,
    );
    const { rows } = trust.ask("pupil-absences", { pupil: "007", school: "A" });
    expect(rows.map((row) => row.mark).join("")).toBe("OOOOOONIL");
    expect(rows[7]).toMatchObject({ date: "2026-11-05", session: "PM", meaning: "Illness", category: "authorised" });
    expect(() => trust.ask("pupil-absences", { pupil: "7" })).toThrow("7 is not a choice for pupil");
  });
});
