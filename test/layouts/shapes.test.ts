import { describe, expect, test } from "vitest";
import { read, refusalOf, registers } from "./read.ts";
import {
  DAYS,
  HALVES,
  british,
  byDay,
  byWeek,
  csv,
  during,
  invent,
  long,
  plusDays,
  register,
  spelt,
  weekday,
  xlsx,
} from "./school.ts";

// The second week runs from September into October.
const school = invent();
const { dates, pupils } = school;
const [september, october] = ["-09-", "-10-"].map((month) => during(school, (date) => date.includes(month)));
const halves = () => HALVES;
const each = (heading) => (date) => HALVES.map((half) => heading(date, half));
const over = (heading) => (date) => [heading(date), ""];
const dayOfMonth = (date) => Number(date.slice(8));
const short = (date) => british(date).slice(0, 5);
const weekHeadings = (heading) => DAYS.flatMap((day) => HALVES.map((half) => heading(day, half)));
const monAm = weekHeadings((day, half) => day + half);
const named = { Name: "name", UPN: "upn", Year: "year" };
const twoRows = (part = school, options = {}) => register(part, [over(british), halves], { left: named, ...options });
const change = (rows, row, column, text) => rows.with(row, rows[row].with(column, text));
const MONTHS = { "2025-09-22": "September 2025", "2025-10-01": "October 2025" };

async function expectSchool(files, setAside = 0) {
  const found = await read(Array.isArray(files) ? { "export.csv": files } : files);
  expect(registers(found.sessions)).toEqual(registers(school.sessions));
  expect(found.setAside).toBe(setAside);
  return found;
}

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

describe("a register", () => {
  const sums = dates.flatMap(() => [3, 4]);
  test.each([
    ["22/09/2025 AM", register(school, [each((date, half) => `${british(date)} ${half}`)])],
    ["2025-09-22_pm", register(school, [each((date, half) => `${date}_${half.toLowerCase()}`)])],
    [
      "AM Mon 22 Sep 25",
      register(school, [
        each(
          (date, half) =>
            `${half} ${weekday(date)} ${spelt(date, { day: "numeric", month: "short", year: "2-digit" })}`,
        ),
      ]),
    ],
    [
      "Monday 22nd September 2025 (AM)",
      register(school, [
        each(
          (date, half) =>
            `${spelt(date, { weekday: "long" })} ${dayOfMonth(date)}th ${spelt(date, { month: "long", year: "numeric" })} (${half})`,
        ),
      ]),
    ],
    ["each date over its sessions", twoRows()],
    ["the other columns named on the lower row", twoRows(school, { named: 1 })],
    ["rows with an empty one between", twoRows().toSpliced(1, 0, [])],
    ["the sessions above the dates", register(school, [halves, each(british)])],
    ["weekdays, dates and sessions", register(school, [over(weekday), over(british), halves], { named: 2 })],
    [
      "weeks, weekdays and sessions",
      register(
        school,
        [over((date) => (weekday(date) === "Mon" ? `W/C ${british(date)}` : "")), over(weekday), halves],
        { named: 2 },
      ),
    ],
    ["two marks under each date", register(school, [(date) => [british(date)]], { cells: (pair) => [pair.join("")] })],
    [
      "a title that gives the year",
      [["Register, 01/09/2025 to 19/12/2025"], ...register(school, [over(short), halves])],
    ],
    [
      "a title that gives the academic year",
      [["Register 2025/26"], ...register(school, [each((date, half) => `${short(date)} ${half}`)])],
    ],
    [
      "months, days and sessions",
      register(school, [over((date) => MONTHS[date] ?? ""), over(dayOfMonth), halves], { named: 1 }),
    ],
    ["a title with a date of its own", [["Date:", "03/10/2025"], ["Class", "7A"], ...twoRows()]],
  ])("is headed by %s", (_, rows) => expectSchool(rows));

  test("may be a sheet for each week, which its name or its title dates", async () => {
    const [first, second] = [0, 1].map((week) =>
      register(
        during(school, (date) => dates.indexOf(date) >= 5 === Boolean(week)),
        [each((date, half) => `${weekday(date)} ${half}`)],
      ),
    );
    await expectSchool({
      "a.xlsx": await xlsx({ "WC 22.09.25": first, Next: [["Week ending:", "3 October 2025"], ...second] }),
    });
  });

  test("may have a row for each pupil and session", async () => {
    const rows = pupils.flatMap(({ id, marks }) =>
      HALVES.map((half, h) => [id, half, ...marks.map((pair) => pair[h])]),
    );
    await expectSchool([["Pupil ID", "Session", ...dates], ...rows]);
  });

  test("has totals at its side and foot", async () => {
    const [top, second, ...rows] = twoRows();
    const body = rows.map((row) => [...row, 17, "94.4%", 9, 8]);
    const header = [
      [...top, "Attendance", "%", "Totals", ""],
      [...second, "", "", "AM", "PM"],
    ];
    const foot = [
      ["Total present", "", "", ...sums, 68, "", "", ""],
      ["", "", "", ...sums, "", "", "", ""],
      ["Possible", "", "", ...sums.map(() => 4), "", "", "", ""],
      ["Printed 03/10/2025"],
    ];
    await expectSchool([...header, ...body, ...foot], 3);
  });

  test("repeats its header on each page", async () => {
    const [top, second, ...rows] = twoRows();
    await expectSchool([top, second, ...rows.slice(0, 2), top, second, ...rows.slice(2)], 2);
  });

  test("may be separated by semicolons, under a title with commas", () =>
    expectSchool({
      "a.csv": `Register, autumn\r\nOak School, Leeds\r\nAll pupils, all marks\r\n${csv(twoRows(), ";")}`,
    }));

  test("has no session where a cell is blank", async () => {
    const { sessions } = await read({ "a.csv": change(twoRows(), 2, 3, "") });
    expect(sessions).toHaveLength(school.sessions.length - 1);
  });

  test("in a workbook has real dates, merged across and down", async () => {
    const rows = [["Register"], ...register(school, [over((date) => new Date(date)), halves], { left: named })];
    const merges = [
      [1, 1, 1, 9],
      ...[1, 2, 3].map((at) => [2, at, 3, at]),
      ...dates.map((_, i) => [2, 4 + 2 * i, 2, 5 + 2 * i]),
    ];
    await expectSchool({ "a.xlsx": await xlsx({ Register: { rows, merges } }) });
  });

  test("may have a sheet for each month, named for it, and a key beside them", async () => {
    const sheet = (month) => register(month, [over(dayOfMonth), halves]);
    const book = await xlsx({
      "Sept 2025": sheet(september),
      "Oct-25": sheet(october),
      Key: [
        ["Code", "Meaning"],
        ["/", "Present"],
      ],
    });
    const { warnings, sessions } = await expectSchool({ "a.xlsx": book });
    expect(warnings).toEqual(["a.xlsx: the sheet Key was not read, because its columns fit no source."]);
    expect(sessions.at(-1).file).toBe("a.xlsx [Oct-25]");
  });

  test("may have a sheet for each class", async () => {
    const [a, b] = [7, 8].map((year) => twoRows({ dates, pupils: pupils.filter((pupil) => pupil.year === year) }));
    await expectSchool({ "a.xlsx": await xlsx({ "7A": a, "8A": b }) });
  });

  test("with two sheets for the same pupils and dates is read only when told which", async () => {
    const files = { "a.xlsx": await xlsx({ Draft: change(twoRows(), 2, 3, "O"), Final: twoRows() }) };
    expect(await refusalOf(files)).toMatch(/several sheets that could be the data: Draft, Final/);
    expect(await refusalOf(files, { params: { sheet: "Finl" } })).toMatch(/no sheet Finl. Did you mean Final/);
    const { sessions, warnings } = await read(files, { params: { sheet: "final" } });
    expect(registers(sessions)).toEqual(registers(school.sessions));
    expect(warnings).toEqual([expect.stringMatching(/sheet Draft was not read/)]);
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
