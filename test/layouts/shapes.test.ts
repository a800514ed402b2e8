import { describe, expect, test } from "vitest";
import { read, refusalOf } from "./read.ts";
import {
  DAYS,
  HALVES,
  british,
  byDay,
  byWeek,
  during,
  invent,
  long,
  plusDays,
  register,
  spelt,
  weekday,
} from "./school.ts";
import {
  school,
  dates,
  pupils,
  september,
  halves,
  each,
  over,
  dayOfMonth,
  short,
  weekHeadings,
  monAm,
  twoRows,
  change,
  expectSchool,
} from "./shapes.ts";

describe("a row for each session", () => {
  test.each([
    "Pupil ID,Date,AM/PM,Attendance Code",
    "Adno,Attendance Date,Session,Mark",
    "STUDENT_ID,DATE,PERIOD,MARK_CODE",
    " admission no. ,session date,Session Name,Code",
    "ID,Day,Time of day,Attendance",
    "Pupil,Register Date,Half-day,Register Mark",
    "Learner ID,Reg Date,Reg Session,Statutory Mark",
  ])("is known by %s", (header) => expectSchool(long(school, header)));

  test("may spell its sessions in words", async () => {
    const words = { AM: ["Morning", "a.m.", "AM Reg"], PM: ["afternoon", "P.M.", "Registration PM"] };
    const cells = ({ pupil, date, half, mark }, i) => [pupil.id, date, words[half][i % 3], mark];
    await expectSchool(long(school, "Pupil ID,Date,Session,Mark", cells));
  });

  test("joins a mark's sub-code to it, unless that is the school's own", async () => {
    const cells = ({ pupil, date, half, mark }) => [
      pupil.id,
      date,
      half,
      mark[0],
      mark.slice(1) || (mark === "I" ? "9" : ""),
    ];
    await expectSchool(long(school, "PersonID,AttendanceDate,SessionName,AttendanceMark,AttendanceMarkSubCode", cells));
  });

  test("may give a week and a weekday for its date", async () => {
    const cells = ({ pupil, date, half, mark }) => [
      pupil.id,
      school.mondays.findLast((day) => day <= date),
      weekday(date),
      half,
      mark,
    ];
    await expectSchool(long(school, "Pupil ID,Week Beginning,Day,Session,Mark", cells));
  });

  test("has lessons, totals and repeats of its header set aside, and a mistyped session kept", async () => {
    const [header, ...rows] = long(school, "Pupil ID,Date,Session,Mark");
    const lessons = ["P1", "Period 2", "Lesson 3", "Mon:4"].map((lesson) => [5200, dates[0], lesson, "N"]);
    const title = [["Attendance report"], ["Date:", "03/10/2025"], []];
    await expectSchool([...title, header, ...lessons, ...rows.slice(0, 9), header, ...rows.slice(9), ["Total", 80]], 6);
    const typed = ["PN", "1", "PM1", "Lunch"];
    const { sessions, setAside } = await read({ "a.csv": [header, ...typed.map((text) => [1, dates[0], text, "/"])] });
    expect([sessions.map(({ Session }) => Session), setAside]).toEqual([typed, 0]);
  });

  test("keeps a school or a pupil that is called Total", async () => {
    const { sessions } = await read({
      "a.csv": [
        ["School", "Name", "Date", "Session", "Mark"],
        ["Total Academy", "Sum Yi", dates[0], "AM", "/"],
      ],
    });
    expect(sessions).toMatchObject([{ organisationkey: "Total Academy", Mark: "/" }]);
  });
});

describe("a row for each week or day", () => {
  test.each([
    ["MonAM", byWeek(school, "Week Commencing", monAm)],
    [
      "Monday Morning",
      byWeek(
        school,
        "W/C",
        weekHeadings(
          (day, half) =>
            `${spelt(dates[DAYS.indexOf(day)], { weekday: "long" })} ${half === "AM" ? "Morning" : "Afternoon"}`,
        ),
      ),
    ],
    [
      "pm_fri, under the week's end",
      byWeek(
        school,
        "Week Ending",
        weekHeadings((day, half) => `${half}_${day}`.toLowerCase()),
        (monday) => plusDays(monday, 4),
      ),
    ],
    ["a week that starts on Sunday", byWeek(school, "Week Starting", monAm, (monday) => plusDays(monday, -1))],
    ["a week that ends on Sunday", byWeek(school, "W/E", monAm, (monday) => plusDays(monday, 6))],
    ["two marks under each day", byWeek(school, "Week", DAYS, british, (marks) => marks.map((pair) => pair.join("")))],
    [
      "a week's marks in one cell",
      byWeek(school, "Week Beginning", ["Marks"], british, (marks) => [marks.flat().join("")]),
    ],
    [
      "days over their sessions",
      [
        ["", "", "", ...DAYS.flatMap((day) => [day, ""])],
        ...byWeek(
          school,
          "Week Commencing",
          weekHeadings((_, half) => half),
        ),
      ],
    ],
    ["AM and PM", byDay(school)],
    ["AM Mark and PM Mark", byDay(school, ["AM Mark", "PM Mark"])],
    ["Morning and Afternoon", byDay(school, ["Morning", "Afternoon"])],
  ])("with %s", (_, rows) => expectSchool(rows));

  test("gives the pupil's details to each of its sessions, and its own number", async () => {
    const { sessions } = await expectSchool(byDay(school));
    expect(sessions.slice(0, 2)).toMatchObject(
      HALVES.map((Session) => ({ Session, Year_Group: "7", Sex: "M", row: 2 })),
    );
  });
});

test.each([
  [
    "a mistyped heading",
    change(byWeek(school, "Week Commencing", monAm), 0, 5, "TeuAM"),
    /values of Mark in column F, under a heading that is not understood/,
  ],
  ["a mistyped last heading", change(byDay(school), 0, 7, "PN"), /values of Mark in column H/],
  ["a date that is not one", change(twoRows(), 0, 5, "32/09/2025"), /column F/],
  ["one date twice", change(twoRows(), 0, 5, british(dates[0])), /the same heading over columns D and F/],
  ["a missing date", change(twoRows(), 0, 5, ""), /the same heading over columns D and F/],
  [
    "a weekday that is not its date's",
    register(school, [each((date, half) => `Mon ${date} ${half}`)]),
    /a different day of the week/,
  ],
  [
    "one week's dates, month first",
    register(invent({ monday: "2025-09-08", weeks: 1 }), [over((date) => `09/${date.slice(8)}/2025`), halves]),
    /could be months or days/,
  ],
  ["dates with no year", register(school, [over(short), halves]), /dates with no year, such as 22\/09/],
  ["days with no month", register(september, [over(dayOfMonth), halves]), /days of a month that it does not name/],
  [
    "days of two months under one",
    [["September 2025"], ...register(school, [over(dayOfMonth), halves])],
    /more than one month/,
  ],
  ["one mark for a day", register(school, [(date) => [date]], { cells: ([am]) => [am] }), /no column Session/],
  ["two columns for a date, unlabelled", register(school, [each(british)]), /no column Session/],
  ["weekdays with no week", byWeek(school, "When", monAm), /no column Date \(nearest: When\)/],
  [
    "a second header with other dates",
    [...twoRows(during(school, (date) => date < dates[5])), ...twoRows(during(school, (date) => date >= dates[5]))],
    /a second header/,
  ],
  [
    "two columns that fit equally",
    long(school, "Pupil ID,Student ID,Date,Session,Mark", ({ pupil, date, half, mark }) => [
      pupil.id,
      1,
      date,
      half,
      mark,
    ]),
    /Pupil ID \(column A\) and Student ID \(column B\), which fit studentkey equally/,
  ],
  [
    "an ID that numbers the rows",
    long(school, "ID,Date,Session,Mark", ({ date, half, mark }, i) => [i + 50, date, half, mark]),
    /no column studentkey/,
  ],
  [
    "a Code that holds no marks",
    long(school, "Pupil ID,Date,Session,Code", ({ pupil, date, half }) => [pupil.id, date, half, "7A"]),
    /no column Mark/,
  ],
])("%s is refused, and not guessed at", async (_, rows, message) => {
  expect(await refusalOf({ "export.csv": rows })).toMatch(message);
});

test("a Year that is no year group is left alone, in a column or a folder's name", async () => {
  const rows = long(school, "Pupil ID,Date,Session,Mark,Year", ({ pupil, date, half, mark }) => [
    pupil.id,
    date,
    half,
    mark,
    2025,
  ]);
  const { sessions } = await read({ "year=2025/a.csv": rows });
  expect(sessions[0]).not.toHaveProperty("Year_Group");
});

test.each([
  ["with no header", long(school, "", ({ pupil, date, half, mark }) => [pupil.surname, date, half, mark]).slice(1)],
  ["for one pupil", [["Name:", "Abara"], ...long(school, "When,What", ({ date, mark }) => [date, mark])]],
  [
    "with a column for each pupil",
    [
      ["Date", "Session", ...pupils.map(({ surname }) => surname)],
      [dates[0], "AM", ..."////"],
    ],
  ],
])("the refusal of a file %s names nobody", async (_, rows) => {
  expect(await refusalOf({ "export.csv": rows })).toMatch(/^(?![^]*Abara)[^]*has no column/);
});

test("Y and N are not taken for marks under a vague heading, and are warned of under a sure one", async () => {
  const rows = (heading) =>
    long(school, `Pupil ID,Date,Session,${heading}`, ({ pupil, date, half }, i) => [
      pupil.id,
      date,
      half,
      i % 9 ? "Y" : "N",
    ]);
  expect(await refusalOf({ "a.csv": rows("Attendance") })).toMatch(/no column Mark \(nearest: Attendance\)/);
  expect((await read({ "a.csv": rows("Mark") })).warnings).toEqual([
    expect.stringMatching(/a.csv has no \/ or \\ among its first values of Mark/),
  ]);
});
