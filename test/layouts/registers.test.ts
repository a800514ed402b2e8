import { describe, expect, test } from "vitest";
import { read, refusalOf, registers } from "./read.ts";
import { HALVES, british, csv, during, register, spelt, weekday, xlsx } from "./school.ts";
import {
  school,
  dates,
  pupils,
  september,
  october,
  halves,
  each,
  over,
  dayOfMonth,
  short,
  named,
  twoRows,
  change,
  MONTHS,
  expectSchool,
} from "./shapes.ts";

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
