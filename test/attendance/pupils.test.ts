import { expect, test } from "vitest";
import { phaseOf, senOf, sexOf } from "../../tasks/attendance-weekly/spellings.ts";
import { YEAR_GROUPS, levelOf } from "../../tasks/attendance-weekly/year-groups.ts";
import { csv } from "../support/trust.ts";
import { FACT, attends, count, weekdays } from "./support.ts";

const yearGroupOf = (text) => YEAR_GROUPS[levelOf(text)] ?? null;

test.each([
  [
    yearGroupOf,
    "Y7",
    ["7", "07", "7.0", "Y07", "Yr 7", "year_7", "NC Year 7", "Curriculum Year 7", "Year 7 (2024/2025)"],
  ],
  [yearGroupOf, "R", ["R", "Rec", "Reception", "Year R", "YR", "0", "FS2", "Curriculum Year R"]],
  [yearGroupOf, "N2", ["N", "N2", "Nursery", "Nursery 2", "FS1", "-1"]],
  [yearGroupOf, "N1", ["N1", "Nursery 1", "E1", "E2", "-2"]],
  [yearGroupOf, null, ["15", "7B", "7/8", "KS3", "X", "2024", ""]],
  [sexOf, "Female", ["F", "female", "Girl"]],
  [sexOf, "Male", ["m", "MALE", "boy"]],
  [sexOf, null, ["1", "U", "Not known"]],
  [
    senOf,
    "Yes",
    ["K", "E", "S", "K - SEN Support", "EHCP", "SEMH", "SpLD", "Hearing Impairment", "No Specialist Assessment"],
  ],
  [
    senOf,
    "No",
    ["N", "No", "N - No SEN", "No Special Educational Need", "No SEN support", "Non-SEN", "Not SEN", "false"],
  ],
  [senOf, null, ["Not known", "Not recorded", "No data", "Monitoring"]],
  [phaseOf, "Primary", ["PRIMARY", "Infant school", "State-funded primary"]],
  [phaseOf, null, ["Academy", "All-through", "Primary and secondary", "Specialist college", "Total"]],
])("%o reads %s", (read, meaning, spellings) => {
  for (const spelling of spellings) expect(read(spelling), spelling).toBe(meaning);
});

const alone = { "dim_Organisation.csv": undefined, "dim_StudentExtended.csv": undefined };
const HEADER = "organisationkey,studentkey,Date,Session,Mark,Year_Group,Sex,Free_School_Meals,Organisation_Name";

test("details on the session rows serve as the dimensions, and the latest row wins wherever it is", async () => {
  const run = await count({
    ...alone,
    [FACT]: csv(HEADER, [
      "A,p1,2026-11-03,AM,/,8,,Y,Alder",
      "A,p1,2026-11-02,AM,/,7,F,N,Alder",
      "A,p2,2026-11-02,AM,/,,,,",
    ]),
  });
  expect(run.table("dim_pupil")).toMatchObject([
    { studentkey: "p1", year_group: "Y8", sex: "Female", free_school_meals: "Yes" },
    { studentkey: "p2", year_group: "Unknown", sex: "Unknown", free_school_meals: "Unknown" },
  ]);
  expect(run.table("dim_school")).toMatchObject([{ organisation_name: "Alder", phase: "Secondary" }]);
  expect(run.quality()).toMatchObject({
    unknown_pupils: 0,
    unknown_year_groups: 1,
    unknown_school: 0,
    repeated_pupils: 0,
  });
});

test("a year group on a session row is true of its own time, and last year's leavers are not missed", async () => {
  const [july, september] = [weekdays("2026-07-13", "2026-07-17"), weekdays("2026-09-07", "2026-09-11")];
  const inYear = (year, pupil, days) => attends("A", pupil, days).map((row) => `${row},${year},,,`);
  const rows = [...inYear(11, "left", july), ...inYear(10, "stays", july), ...inYear(11, "stays", september)];
  const run = await count({ ...alone, [FACT]: csv(HEADER, rows) }, { yearGroup: "at-the-time" });
  expect(
    run.table("fact_attendance_pupil_year").map((row) => `${row.studentkey} ${row.academic_year} ${row.year_group}`),
  ).toEqual(["left 2025-26 Y11", "stays 2025-26 Y10", "stays 2026-27 Y11"]);
  expect(run.quality()).toMatchObject({ missing_year_group_weeks: 0 });
});

test("a dimension comes before the session rows, which fill what it lacks", async () => {
  const run = await count({ [FACT]: csv(HEADER, ["A,p1,2026-11-02,AM,/,9,M,Y,Other name"]) });
  expect(run.table("fact_attendance_pupil_year")).toMatchObject([{ year_group: "Y7", organisation_name: "Alder" }]);
  expect(run.table("dim_pupil")).toMatchObject([{ sex: "Male", free_school_meals: "Yes" }]);
});
