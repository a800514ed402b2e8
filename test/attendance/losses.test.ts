// Counting rule 14.
import { expect, test } from "vitest";
import { attends, count, marked, weekdays } from "./support.ts";

const [summer, autumn] = [weekdays("2026-07-06", "2026-07-17"), weekdays("2026-10-12", "2026-12-18")];
const days = [...summer, ...autumn];
const without = (first, last) => days.filter((day) => day < first || day > last);

/** For each school, its rows tonight. Last night each had one pupil in on all of `days`: 100 sessions this year. */
const tonight = {
  same: (school) => attends(school, "p1", days),
  ordinary: (school) =>
    attends(school, "p1", [...days, "2026-12-21"], { "2026-11-03": "I", "2026-12-17": "D", "2026-12-18": ["Y1", "L"] }),
  rolled: (school) => attends(school, "p1", [...days.slice(5), "2026-12-21"]),
  tenPercent: (school) => attends(school, "p1", days, marked("D", autumn.slice(2), 10)),
  gone: () => [],
  stale: (school) => attends(school, "p1", days.slice(0, -1)),
  hole: (school) => attends(school, "p1", without("2026-07-13", "2026-07-17")),
  blanked: (school) => attends(school, "p1", days, marked("-", summer.slice(5))),
  elevenPercent: (school) => attends(school, "p1", days, marked("D", autumn.slice(2), 11)),
  hiddenByNewDays: (school) =>
    attends(school, "p1", [...days, ...weekdays("2026-12-21", "2026-12-23")], marked("D", autumn.slice(2), 11)),
  lastWeekOnly: (school) => attends(school, "p1", days.slice(-5)),
};

const params = { today: "2026-12-23" };
const published = await count(Object.keys(tonight).flatMap(tonight.same), params);
const rows = Object.entries(tonight).flatMap(([school, rowsOf]) => rowsOf(school));
const run = await count(rows, params, published);
const about = (school, sentences) => sentences.filter((sentence) => sentence.startsWith(`${school}: `));

test("a first run has nothing to lose", () => expect(published.holds).toEqual([]));

test.each(["same", "ordinary", "rolled", "tenPercent"])("%s is not held", (school) => {
  expect(about(school, run.holds)).toEqual([]);
});

test.each([
  ["gone", "gone from the export. It had 120 possible sessions"],
  ["stale", "its last session went back from 2026-12-18 to 2026-12-17"],
  ["hole", "10 possible sessions gone from the middle of its record, in the week of 2026-07-13"],
  ["blanked", "10 possible sessions gone from the middle of its record, in the week of 2026-07-13"],
  ["elevenPercent", "possible sessions in 2026-27 fell from 100 to 89"],
  ["hiddenByNewDays", "possible sessions in 2026-27 fell from 100 to 89"],
  ["lastWeekOnly", "possible sessions in 2026-27 fell from 100 to 10"],
])("%s is held", (school, says) => {
  expect(about(school, run.holds)).toEqual([expect.stringContaining(says)]);
});

test("weeks that drop off the start are warned of", () => {
  expect(run.warnings.filter((warning) => warning.includes("dropped off the start"))).toEqual([
    expect.stringMatching(/^lastWeekOnly: 11 of its 12 school weeks/),
    expect.stringMatching(/^rolled: 1 of its 12 school weeks .* 2026-07-13, not 2026-07-06/),
  ]);
});

test("a version from before dim_school is compared by its weeks", async () => {
  const weeklyOnly = { tables: (name) => (name === "fact_attendance_weekly" ? published.tables(name) : undefined) };
  const { holds } = await count(rows, params, weeklyOnly);
  const schools = (sentences) => sentences.map((sentence) => sentence.split(":")[0]);
  expect(schools(holds)).toEqual(schools(run.holds));
});
