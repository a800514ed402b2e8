import { describe, expect, test } from "vitest";
import { csv, sessions } from "../support/trust.ts";
import { FACT, attends, count, marked, weekdays } from "./support.ts";

// The last ten school weeks are three in July, four before half term and three after it.
const [june, july] = [weekdays("2026-06-15", "2026-06-26"), weekdays("2026-06-29", "2026-07-17")];
const [early, halfTerm] = [weekdays("2026-09-28", "2026-10-23"), weekdays("2026-10-26", "2026-10-30")];
const late = weekdays("2026-11-02", "2026-11-20");
const autumn = [...early, ...late];
const everyOther = (days) => days.filter((_, i) => i % 2 === 0);

const pupils = {
  five: marked("O", everyOther(autumn), 5),
  six: marked("U", everyOther(autumn), 6),
  nine: marked("G", everyOther(autumn), 9),
  ten: marked("O", everyOther(autumn), 10),
  tenAcrossTheSummer: { ...marked("O", july, 4), ...marked("G", late, 6) },
  tenFromTheEleventhWeek: { "2026-06-26": ["/", "O"], ...marked("O", late, 9) },
  tenAuthorised: marked("C", autumn, 10),

  awayNineDays: marked("O", autumn.slice(-9)),
  awayTenDays: marked("O", autumn.slice(-10)),
  awayOverHalfTerm: marked("O", autumn.slice(-17)),
  awaySinceJuly: marked("O", [july.at(-1), ...autumn]),
  awayButForOneMorning: { ...marked("O", autumn.slice(-10)), [autumn.at(-10)]: ["/", "O"] },
  awayButIllOnce: { ...marked("O", autumn.slice(-15)), [autumn.at(-8)]: ["O", "I"] },
  awayButBackToday: marked("O", autumn.slice(-15, -1)),
  awayAndDualRegistered: { ...marked("O", autumn.slice(-11)), [autumn.at(-4)]: "D" },

  ill29: marked("I", autumn, 29),
  ill30: { ...marked("I", early.slice(-13)), [late[0]]: "I01", [late[1]]: "I02" },
  illAcrossTheSummer: { [july.at(-1)]: "I", ...marked("I", autumn, 29) },
  medical30: marked("M", autumn, 30),

  noReasonFiveDaysAgo: { [autumn.at(-6)]: "N" },
  noReasonSixDaysAgo: { [autumn.at(-7)]: ["/", "N"] },
  noReasonLastYear: { [july.at(-1)]: "N" },
};
const groups = { N1: "N1", N2: "N2", R: "R", Y11: "11", Y12: "12", Y14: "14", unknown: "" };
const [days, holiday] = [[...june, ...july, ...early, ...halfTerm, ...late], marked("#", halfTerm)];
const until = (last) => days.filter((day) => day <= last);
const rowsOf = (pupil, marks, own = days) => attends("A", pupil, own, { ...marks, ...holiday });

const files = {
  [FACT]: sessions(
    ...Object.entries(pupils).flatMap(([pupil, marks]) => rowsOf(pupil, marks)),
    ...[...Object.keys(groups), "leftYesterday", "leavesToday"].flatMap((pupil) => rowsOf(pupil, pupils.ten)),
    ...rowsOf("lastSeenInTheLastTwoWeeks", pupils.ten, until("2026-11-09")),
    ...rowsOf("lastSeenBeforeThem", pupils.ten, until("2026-11-06")),
    ...attends("B", "stoppedEarly", early, marked("O", early, 10)),
  ),
  "dim_StudentExtended.csv": csv("studentkey,Year_Group,Leaving_Date", [
    ...Object.keys(pupils).map((pupil) => `${pupil},7,`),
    ...Object.entries(groups).map(([pupil, group]) => `${pupil},${group},`),
    "leftYesterday,7,2026-11-19",
    "leavesToday,7,2026-11-20",
  ]),
};

const run = await count(files);
const raised = (rule, among, { table } = run) =>
  Object.fromEntries(
    table("attendance_alerts", { rule })
      .filter(({ studentkey }) => among.test(studentkey))
      .map((row) => [row.studentkey, [row.sessions, row.first_date, row.last_date]]),
  );

test("the penalty threshold is ten in ten school weeks, over holidays and years, and near it is six to nine", () => {
  const among = /^(five|six|nine|ten)/;
  expect(raised("penalty_threshold", among)).toEqual({
    ten: [10, "2026-09-28", "2026-10-08"],
    tenAcrossTheSummer: [10, "2026-06-29", "2026-11-04"],
  });
  expect(raised("near_penalty_threshold", among)).toEqual({
    six: [6, "2026-09-28", "2026-10-02"],
    nine: [9, "2026-09-28", "2026-10-08"],
    tenFromTheEleventhWeek: [9, "2026-11-02", "2026-11-06"],
  });
});

test("continuous absence is the last ten or more days with a possible session", () => {
  expect(raised("continuous_absence", /./)).toEqual({
    awayTenDays: [20, "2026-11-09", "2026-11-20"],
    awayOverHalfTerm: [34, "2026-10-22", "2026-11-20"],
    awaySinceJuly: [72, "2026-07-17", "2026-11-20"],
    awayAndDualRegistered: [20, "2026-11-06", "2026-11-20"],
  });
});

test("long illness is thirty sessions of this academic year", () => {
  expect(raised("long_illness", /./)).toEqual({ ill30: [30, "2026-10-07", "2026-11-03"] });
});

test("a reason is overdue after five school days of this academic year", () => {
  expect(raised("reason_overdue", /./)).toEqual({ noReasonSixDaysAgo: [1, "2026-11-12", "2026-11-12"] });
});

test("alerts cover pupils on roll, without nursery and sixth form", () => {
  expect(Object.keys(raised("penalty_threshold", /^([NRY]|unknown|le|last)/))).toEqual([
    "R",
    "Y11",
    "lastSeenInTheLastTwoWeeks",
    "leavesToday",
    "unknown",
  ]);
  expect(run.table("dim_pupil", { is_on_roll: false }).map((row) => row.studentkey)).toEqual([
    "lastSeenBeforeThem",
    "leftYesterday",
  ]);
});

test("each school's are as at its own last school day, and say what they are not", () => {
  expect(run.table("attendance_alerts", { studentkey: "ten" })).toMatchObject([
    {
      organisation_name: "Alder",
      year_group: "Y7",
      as_at: "2026-11-20",
      explanation: expect.stringMatching(/^10 unauthorised sessions in the last 10 school weeks.*not a legal finding/),
    },
  ]);
  expect(run.table("attendance_alerts", { organisationkey: "B" })).toMatchObject([{ as_at: "2026-10-23" }]);
});

test("an earlier today shows an earlier list, in which a holiday is no school day", async () => {
  const marks = { "2026-10-15": "N", "2026-10-16": "N" };
  const rows = [
    ...rowsOf("p1", marks),
    ...rowsOf("p2", pupils.tenAcrossTheSummer),
    ...rowsOf("p3", marked("O", early.slice(-10))),
  ];
  const { table } = await count(rows, { today: "2026-11-01" });
  expect(table("attendance_alerts").map((row) => [row.studentkey, row.rule, row.sessions, row.as_at])).toEqual([
    ["p1", "reason_overdue", 2, "2026-10-23"],
    ["p3", "continuous_absence", 20, "2026-10-23"],
    ["p3", "penalty_threshold", 20, "2026-10-23"],
  ]);
});

describe("an export without marks says which alerts it cannot make", () => {
  const flagged = (header, cells) =>
    count({
      [FACT]: csv(`organisationkey,studentkey,Date,Session,${header}`, attends("A", "p1", late, marked(cells, late))),
    });

  test("those that need a reason", async () => {
    const run = await flagged("is_possible,is_present,is_auth_abs,is_unauth_abs", "1,0,0,1");
    expect(run.table("attendance_alerts").map((row) => row.rule)).toEqual(["continuous_absence", "penalty_threshold"]);
    expect(run.table("dim_school")).toMatchObject([
      { has_marks: false, alerts_not_judged: "long_illness, reason_overdue" },
    ]);
    expect(run.table("fact_attendance_absences")[0]).toMatchObject({ mark: null, category: "unauthorised" });
    expect(run.warnings.join()).toMatch(
      /no reason for absence can be given.*long_illness and reason_overdue cannot be made/,
    );
  });

  test("and all of them, if it does not say what was authorised", async () => {
    const run = await flagged("is_possible,is_present", "1,0");
    expect(run.table("attendance_alerts")).toEqual([]);
    expect(run.quality()).toMatchObject({ alerts_not_judged: 5, absences_of_unknown_kind: 30 });
    expect(run.warnings.join()).toContain("That none is listed does not mean that none is due");
  });

  test("but one with marks judges them all", () => expect(run.quality()).toMatchObject({ alerts_not_judged: 0 }));
});
