import fc from "fast-check";
import { expect, test } from "vitest";
import pipeline from "../../pipelines/attendance-weekly.ts";
import { compute } from "../pipelines/compute.ts";
import {
  DAYS,
  HALVES,
  ODD_MARKS,
  british,
  byDay,
  byWeek,
  csv,
  invent,
  long,
  plusDays,
  register,
  xlsx,
} from "./school.ts";

const PRESENT = ["/", "\\", "L"];
const [AUTHORISED, UNAUTHORISED, NOT_POSSIBLE] = [
  ["I", "M", "C2", "J1"],
  ["O", "G", "U", "N"],
  ["Y1", "D"],
];
const flagsOf = (mark) =>
  [PRESENT.includes(mark), !NOT_POSSIBLE.includes(mark), AUTHORISED.includes(mark), UNAUTHORISED.includes(mark)].map(
    Number,
  );

const LAYOUTS = {
  arbor: (school) => ({
    "ROLL_CALL_ATTENDANCE.csv": long(
      school,
      "APPLICATION_ID,STUDENT_ID,DATE,PERIOD,MARK_CODE",
      ({ pupil, date, half, mark }) => ["school", pupil.id, date, half, mark],
    ),
    "STUDENTS.csv": [
      ["APPLICATION_ID", "STUDENT_ID", "CURRENT_YEAR_GROUP"],
      ...school.pupils.map(({ id, year }) => ["school", id, `Year ${year} (2024/2025)`]),
    ],
  }),
  bromcom: ({ sessions }) => ({
    "a.csv": [
      ["studentID", "yearGroup", "calendarStartDate", "PeriodDisplayName", "mark"],
      ...sessions.flatMap(({ pupil, date, half, mark }) =>
        [
          [half, mark],
          ["P3", "O"],
        ].map((cells) => [pupil.id, pupil.year, `${date}T11:05:00`, ...cells]),
      ),
    ],
  }),
  sims: (school) => ({
    "a.csv": long(
      school,
      "PersonID,Year,AttendanceDate,SessionName,AttendanceMark,AttendanceMarkSubCode",
      ({ pupil, date, half, mark }) => [
        pupil.id,
        `Curriculum Year ${pupil.year}`,
        british(date),
        half,
        mark[0],
        mark.slice(1),
      ],
    ),
  }),
  byWeek: (school) => ({
    "a.csv": byWeek(
      school,
      "Week Commencing",
      DAYS.flatMap((day) => HALVES.map((half) => day + half)),
    ),
  }),
  byDay: (school) => ({ "a.csv": byDay(school) }),
  register: async (school) => {
    const rows = register(school, [(date) => [new Date(date), ""], () => HALVES], {
      left: { Name: "name", UPN: "upn", Year: "year" },
    });
    return {
      "a.xlsx": await xlsx({
        Register: [["Register"], ...rows, ["Total", "", "", ...school.dates.flatMap(() => [1, 2])]],
      }),
    };
  },
  lake: (school) => ({
    "fact_AttendanceSession.csv": long(
      school,
      "organisationkey,studentkey,Date,Session,Mark,is_present,is_poss,is_auth,is_unauth",
      ({ pupil, date, half, mark }) => ["school", pupil.id, date, half, mark, ...flagsOf(mark)],
    ),
    "dim_Student.csv": [["studentkey", "Year_Group"], ...school.pupils.map(({ id, year }) => [id, year])],
  }),
};

const schools = fc
  .record({
    size: fc.integer({ min: 2, max: 8 }),
    weeks: fc.integer({ min: 1, max: 3 }),
    monday: fc.integer({ min: 0, max: 40 }).map((week) => plusDays("2024-09-02", week * 7)),
    marks: fc.array(fc.option(fc.constantFrom(...ODD_MARKS), { nil: undefined, freq: 2 }), {
      minLength: 240,
      maxLength: 240,
    }),
  })
  .map(({ marks, ...shape }) => invent({ ...shape, markAt: (n) => marks[n] }));

const TABLES = [
  "fact_attendance_weekly",
  "fact_attendance_daily",
  "fact_attendance_reasons",
  "fact_attendance_pupil_year",
  "fact_attendance_absences",
];

async function tablesFrom(layout, school) {
  const files = Object.entries(await layout(school)).map(([name, body]) => [
    name,
    Array.isArray(body) ? csv(body) : body,
  ]);
  const { table } = await compute(pipeline, Object.fromEntries(files), { today: "2025-12-01" });
  // Some layouts hash their keys, and only one gives a sex.
  const comparable = (row) => JSON.stringify({ ...row, studentkey: undefined, sex: undefined });
  return Object.fromEntries(TABLES.map((name) => [name, table(name).map(comparable).sort()]));
}

test("a random register gives the same tables in every layout", async () => {
  const property = fc.asyncProperty(schools, async (school) => {
    const expected = await tablesFrom(LAYOUTS.lake, school);
    const total = (column) => expected.fact_attendance_weekly.reduce((sum, row) => sum + JSON.parse(row)[column], 0);
    const count = (flag) => school.sessions.filter(({ mark }) => flagsOf(mark)[flag]).length;
    expect(["total_present", "total_possible", "total_authorised", "total_unauthorised"].map(total)).toEqual(
      [0, 1, 2, 3].map(count),
    );
    for (const [name, layout] of Object.entries(LAYOUTS).slice(0, -1))
      expect(await tablesFrom(layout, school), name).toEqual(expected);
  });
  await fc.assert(property, { seed: 9, numRuns: 3, endOnFailure: true });
});
