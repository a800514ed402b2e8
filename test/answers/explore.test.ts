import { readFileSync } from "node:fs";
import { join } from "node:path";
import { frameOf } from "rollcall-etl";
import { beforeAll, describe, expect, test } from "vitest";
import { answerUnprompted } from "../../src/analysis/questions.ts";
import { filterRows } from "../../src/analysis/steps.ts";
import { pipelineTables } from "../../src/warehouse/read.ts";
import { pathWithoutRedis, project, write } from "../support/cli.ts";
import { rowsOf } from "../support/duck.ts";
import { tools } from "../support/redis.ts";
import { inTerminal } from "../support/terminal.ts";

const PIPELINES = ["absence-england", "attendance-weekly", "price-paid", "student-change", "developer-survey"];
const place = project();
const offered = [];
beforeAll(async () => {
  for (const pipeline of PIPELINES) {
    // Only the tables matter here, and they come sooner with no queue.
    const { code, stderr } = await place.start(["run", pipeline], { PATH: pathWithoutRedis() }).ended;
    expect(code, stderr).toBe(0);
    const { questions } = (await import(`../../pipelines/${pipeline}.ts`)).default;
    const { tables } = pipelineTables(place.warehouse, pipeline);
    offered.push(...questions.map((question) => ({ pipeline, question, tables })));
  }
});

async function ask(name, params = {}) {
  const frame = answerUnprompted(
    offered.find(({ question }) => question.name === name),
    params,
    () => {},
  );
  return JSON.parse(frame.writeJSON({ format: "json" }).toString());
}

test.each([
  ["name", "=", "a.c", ["a.c"]],
  ["name", "≠", "a.c", ["ABC", null]],
  ["name", "contains", ".", ["a.c"]],
  ["name", "starts with", "ab", ["ABC"]],
  ["n", "<", "9.5", ["a.c"]],
  ["day", ">", "02/01/1970", [null]],
])("the filter %s %s %s takes its value literally", (column, comparison, value, names) => {
  const frame = frameOf({ name: "text", n: "integer", day: "date" }, [
    { name: "a.c", n: 9, day: 0 },
    { name: "ABC", n: 10, day: 1 },
    { day: 2 },
  ]);
  expect(filterRows(frame, column, comparison, value).getColumn("name").toArray()).toEqual(names);
});

describe("named questions, without prompts", () => {
  test("two authorities are compared in absolute and percentage terms", async () => {
    const [a, b] = await rowsOf(
      place.warehouse,
      "absence_by_authority",
      "WHERE time_period = 201819 AND la_name IN ('Corley', 'Dunmere')",
    );
    const difference = b.enrolments - a.enrolments;
    const params = ["first=corley", "second=Dunmere", "year=2018/19"].flatMap((param) => ["--param", param]);
    const { stdout } = await place.succeed(
      "explore",
      "--question",
      "compare-authorities",
      "--format",
      "json",
      ...params,
    );
    expect(JSON.parse(stdout)[1]).toEqual({
      measure: "enrolments",
      Corley: a.enrolments,
      Dunmere: b.enrolments,
      difference,
      percentage_difference: expect.closeTo((100 * difference) / a.enrolments),
    });
  });

  test("the authorised reasons add up to the total", async () => {
    const [all, ...reasons] = await ask("authorised-absence", { schoolType: "Special", year: "201819" });
    expect([reasons.length, reasons[0].reason, reasons.reduce((sum, row) => sum + row.sessions, 0)]).toEqual([
      9,
      "Illness",
      all.sessions,
    ]);
  });

  test.each([
    ["enrolments", { authorities: "Corley;Dunmere" }, 18],
    ["unauthorised-absence", { year: "2015-16", by: "region" }, 4],
    ["unauthorised-absence", { year: "2015-16", by: "authority" }, 8],
    ["regional-performance", {}, 4],
    ["type-against-region", {}, 12],
    ["district-prices", { outcodes: "QA1,VA1" }, 20],
    ["dearest-districts", { year: "2020" }, 6],
    ["subject-change", { subject: "Health, care and welfare" }, 15],
    ["salary-by-country", {}, 6],
  ])("%s %j", async (name, params, count) => {
    expect(await ask(name, params)).toHaveLength(count);
  });

  test.each([
    ["country-responses", { countries: "Korea, South" }, "survey_responses", "country = 'Korea, South'"],
    [
      "persistent-absentees",
      { year: "2024-25" },
      "fact_attendance_pupil_year",
      "is_persistent_absentee AND academic_year = '2024-25'",
    ],
    ["pupil-groups", { year: "2024-25" }, "fact_attendance_groups", "academic_year = '2024-25'"],
    ["unusual-weeks", { year: "2024-25" }, "attendance_anomalies", "academic_year = '2024-25'"],
    ["year-groups", { year: "2024-25" }, "fact_attendance_weekly", "week_start = '2024-11-11'"],
  ])("%s has the rows that SQL finds", async (name, params, table, where) => {
    const expected = await rowsOf(place.warehouse, table, `WHERE ${where}`);
    expect([(await ask(name, params)).length, expected.length > 0]).toEqual([expected.length, true]);
  });

  test("a wrong or missing answer says what would do", async () => {
    await expect(ask("enrolments", { authorities: "Corly" })).rejects.toThrow("Did you mean Corley");
    await expect(ask("enrolments")).rejects.toThrow(/needs --param authorities=.*Ashby Fell/);
  });
});

describe.runIf(tools.tmux)("in a terminal", () => {
  test("a file is filled, filtered, undone, grouped, sorted, charted and saved, and is itself untouched", async () => {
    const text = "school,score\nSt Mary's <b>,10\nSt Mary's <b>,NA\n=1+1,20\n=1+1,60\nOak,1\n";
    write(place.dir, { "scores.csv": text, "taken.csv": "precious" });
    const { answer, asks, shows, press } = inTerminal(place, ["explore"]);
    const steps = async (...pairs) => {
      for (const [prompt, reply] of pairs) await answer(prompt, reply);
    };
    await steps(["What would you like", "Open a file"], ["Path", "absent.csv"]);
    await shows(/There is no such file/);
    await steps(
      ["Path", "scores.csv"],
      ["What next", "Missing"],
      ["Fill some", "y"],
      ["Fill which", "score"],
      ["Fill it with", "median"],
    );
    await shows(/score filled with the median: 5 rows/);
    await steps(["What next", "Filter"], ["Filter on", "score"], ["Keep rows", ">"], ["Value", "lots"]);
    await shows(/score needs a number/);
    await steps(
      ["Value", "5"],
      ["What next", "Filter"],
      ["Filter on", "school"],
      ["Keep rows", "="],
      ["Value", "Mary"],
    );
    await shows(/score > 5 › school = St Mary's <b>: 2 rows/);
    await steps(["What next", "Undo"], ["What next", "Group"]);
    await asks("Group by");
    press("Space", "Enter");
    await steps(
      ["Summarise", "score"],
      ["By its", "sum"],
      ["What next", "Sort"],
      ["Sort by", "sum"],
      ["Order", "Lowest"],
    );
    await steps(
      ["What next", "Chart"],
      ["Kind of chart", "bar"],
      ["Label with", "school"],
      ["Plot", "sum"],
      ["Save as", "chart.svg"],
    );
    await steps(
      ["What next", "Save"],
      ["Save as", "taken.csv"],
      ["That file exists", "n"],
      ["Save as", "result.csv"],
      ["What next", "Help"],
    );
    await shows(/Escape goes back/);
    await asks("What next");
    press("Escape");
    await answer("What would you like", "Quit");
    await shows(/exit 0/);

    const contents = (name) => readFileSync(join(place.dir, name), "utf8");
    expect(contents("result.csv")).toBe("school,rows,sum_score\nSt Mary's <b>,2,25.0\n'=1+1,2,80.0\n");
    expect(contents("chart.svg")).toContain("St Mary&#39;s &lt;b&gt;");
    expect([contents("scores.csv"), contents("taken.csv")]).toEqual([text, "precious"]);
  });

  test("a named question takes its choices from the data, and Ctrl-C leaves cleanly", async () => {
    const { answer, asks, shows, press, screen } = inTerminal(place, ["explore"]);
    await answer("What would you like", "Ask");
    await answer("Which question", "Two authorities");
    await shows(/Ashby Fell\n.*Brackenside/);
    await answer("First authority", "Corley");
    await answer("Second authority", "Elver");
    await answer("Year", "2018");
    await shows(/measure +Corley +Elverton +difference +percentage_difference\nnum_schools +6 +6 +0 +0/);
    await asks("What next");
    press("C-c");
    await shows(/exit 0/);
    expect(screen()).not.toMatch(/Error/);
  });
});
