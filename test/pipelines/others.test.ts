import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import absence from "../../pipelines/absence-england.ts";
import survey from "../../pipelines/developer-survey.ts";
import prices from "../../pipelines/price-paid.ts";
import students from "../../pipelines/student-change.ts";
import { workbook } from "../sources/read.ts";
import { project } from "../support/cli.ts";
import { compute, csv } from "./compute.ts";

describe("price-paid", () => {
  const run = (files, params) => compute(prices, files, params);
  const id = (n) => `0000000${n}-AAAA-BBBB-CCCC-DDDDDDDDDDDD`;
  const line = (cells) => `"${cells.join('","')}"\n`;
  const bulk = (n, price, postcode, status = "A", year = 1995) =>
    line([`{${id(n)}}`, price, `${year}-05-22 00:00`, postcode, ...Array(11).fill("x"), status]);
  const built = (n, price) =>
    line([id(n).toLowerCase(), price, "2022-02-25", "NE3 1EE", ...Array(11).fill("x"), "http://example.invalid/sale"]);

  test("updates apply after the complete file, in file-name order", async () => {
    const { table, counts } = await run({
      "z/pp-complete.csv": [
        bulk(1, 100, "BN3 1AA"),
        bulk(2, 200, "bn31ab"),
        bulk(3, 300, "BN3 2AA"),
        bulk(4, 400, "BN3 2AA"),
        bulk(5, 500, ""),
        bulk(7, 1, "W1A 1AA"),
      ].join(""),
      "z/pp-1995.csv": bulk(1, 100, "BN3 1AA"),
      "b/pp-monthly-1.csv": [bulk(3, 999, "BN3 2AA", "C"), bulk(4, 400, "BN3 2AA", "D"), bulk(6, 700, "BN3 9ZZ")].join(
        "",
      ),
      "a/pp-monthly-2.csv": bulk(3, 600, "BN3 2AA", "C") + bulk(7, 50, "W1A 1AA", "C", 1996),
    });
    expect(table("price_stats")).toEqual([
      {
        year: 1995,
        outcode: "BN3",
        count: 4,
        mean: 400,
        stddev: expect.closeTo(Math.sqrt(65_000), 9),
        median: 400,
        min: 100,
        max: 700,
      },
      { year: 1996, outcode: "W1A", count: 1, mean: 50, stddev: 0, median: 50, min: 50, max: 50 },
    ]);
    expect(counts).toEqual({
      "rows read": 12,
      counted: 5,
      "repeats collapsed": 5,
      deletions: 1,
      "no postcode": 1,
      quarantined: 0,
    });
  });

  const header =
    "unique_id,price_paid,deed_date,postcode,property_type,new_build,estate_type,saon,paon,street,locality,town,district,county,transaction_category,linked_data_uri";
  test.each([
    ["glued to the first sale", header],
    ["on its own line", `${header}\r\n`],
    ["absent", ""],
    ["below a title", `Sales in NE3\n\n${header}`],
  ])("a report-builder header %s loses no sale", async (_, start) => {
    const { table } = await run({ "ppd.csv": start + built(1, 4_000_000_001) + built(2, 4_000_000_003) });
    expect(table("price_stats")).toMatchObject([
      { year: 2022, outcode: "NE3", count: 2, stddev: 1, median: 4_000_000_002 },
    ]);
  });

  test("a bad first row is quarantined, not taken for a title", async () => {
    const { table } = await run(
      {
        "pp.csv": bulk(1, "lots", "BN3 1AA") + bulk(2, 5, "12345") + bulk(3, 5, "BN3 1AA", "Z") + bulk(4, 5, "BN3 1AA"),
      },
      { maxQuarantinePercent: "100" },
    );
    expect(table("price_quarantine").map((row) => row.reason)).toEqual([
      "price is not a whole number: lots",
      "unreadable postcode",
      "status is not A, C or D",
    ]);
  });
});

describe("student-change", () => {
  const run = (files, params) => compute(students, files, params);
  const lines = "Право;-;1 000;50;10;800;50;20;1 250;-\n";
  const titles = [
    ["Students by field"],
    [null, "2012/2013", null, null, "2013/2014"],
    ["Field", ...Array(3).fill(["PB", "B", "M"]).flat()],
  ];

  test.each([
    ["text", async () => ({ "s.csv": lines }), {}],
    ["Windows-1251", async () => ({ "s.csv": iconv.encode(lines, "windows-1251") }), { encoding: "windows-1251" }],
    [
      "a workbook with titles and a footnote",
      async () => ({
        "s.xlsx": await workbook({
          Sheet: [...titles, ["Право", "-", 1000, 50, 10, 800, 50, 20, 1250, "-"], ["Source: invented"]],
        }),
      }),
      {},
    ],
  ])("from %s", async (_, files, params) => {
    const { table } = await run(await files(), { firstYear: "2019", ...params });
    const changes = table("student_change");
    expect(
      changes.map((row) =>
        [row.subject, row.degree, row.from_year, row.to_year, row.change_percentage, row.change_over_end_percentage]
          .map(String)
          .join(" "),
      ),
    ).toEqual([
      "Право bachelor 2019-20 2020-21 -20 -25",
      "Право bachelor 2019-20 2021-22 25 20",
      "Право bachelor 2020-21 2021-22 56.25 36",
      "Право master 2019-20 2020-21 0 0",
      "Право master 2019-20 2021-22 null null",
      "Право master 2020-21 2021-22 null null",
      "Право professional_bachelor 2019-20 2020-21 null null",
      "Право professional_bachelor 2019-20 2021-22 null null",
      "Право professional_bachelor 2020-21 2021-22 100 50",
    ]);
    expect(table("student_counts")).toHaveLength(9);
  });

  const row = ["Право", 1, 2, 3, 4, 5, 6, 7, 8, 9];
  const yearsIn = ({ table }) =>
    table("student_counts", { degree: "master" }).map((each) => `${each.academic_year}: ${each.students}`);
  const under = async (titles, params) => run({ "s.xlsx": await workbook({ Sheet: [...titles, row] }) }, params);
  const above = (...years) => ["Field", ...years.flatMap((year) => [year, null, null])];

  test.each([
    ["above each year's columns", [["ISCED-F 2013"], above("2020/2021", "2021/2022", "2022/2023")]],
    ["as the institute writes them", [above("2020/'21 г.", "2021/'22 г.", "2022/'23 г."), above("PB", "PB", "PB")]],
    ["in merged cells", [["Field", ...["2020-21", "2021-22", "2022-23"].flatMap((year) => [year, year, year])]]],
    ["as bare numbers", [above(2020, 2021, 2022)]],
    ["for only some columns", [above("2020/2021", "2021/2022")]],
    ["in a sentence", [["Students by field, 2020/2021 – 2022/2023 academic years"]]],
  ])("years are taken from titles %s", async (_, titles) => {
    expect(yearsIn(await under(titles))).toEqual(["2020-21: 3", "2021-22: 6", "2022-23: 9"]);
  });

  test("years may skip and run backwards, and a row of them that does not fit is refused", async () => {
    expect(yearsIn(await under([above("2022/2023", "2020/2021", "2015/2016")]))).toEqual([
      "2015-16: 9",
      "2020-21: 6",
      "2022-23: 3",
    ]);
    await expect(under([above("2015/2016", "2020/2021")])).rejects.toThrow(/titles of s.xlsx do not fit.*firstYear/);
  });

  test("firstYear overrules the titles with a warning, and without either a note says what was assumed", async () => {
    const overruled = await under([above("2020/2021", "2021/2022", "2022/2023")], { firstYear: "2001" });
    expect([yearsIn(overruled)[0], overruled.warnings]).toEqual([
      "2001-02: 3",
      [expect.stringContaining("start at 2020-21")],
    ]);
    const assumed = await under([["Students"]]);
    expect([yearsIn(assumed)[0], assumed.notes]).toEqual(["2012-13: 3", [expect.stringContaining("names no years")]]);
  });

  test("two editions make one series, unless they differ on a year that they share", async () => {
    const editions = (shared) => ({
      "a.csv": ";2020/2021;;;2021/2022;;\nLaw;1;2;3;4;5;6\n",
      "b.csv": `;2021/2022;;;2022/2023;;\nLaw;4;5;${shared};7;8;9\n`,
    });
    expect(yearsIn(await run(editions(6)))).toEqual(["2020-21: 3", "2021-22: 6", "2022-23: 9"]);
    await expect(run(editions(60))).rejects.toThrow("Two files differ on Law, master, 2021-22: 6 and 60.");
  });
});

test("developer-survey rounds salaries down, and keeps those who gave none", async () => {
  const rows = [
    '1,"Korea, South",22.0,Student,19999.0',
    "2,Peru,44.5,DevOps,20000.0",
    "3,Peru,,,",
    "4,Peru,16.0,DevOps,45000.0",
  ];
  const files = { "survey.csv": csv(",country,age_midpoint,occupation,salary_midpoint", rows) };
  const { table } = await compute(survey, files);
  expect(table("survey_salary_buckets").map(Object.values)).toEqual([
    [0, 1],
    [20_000, 1],
    [40_000, 1],
    [null, 1],
  ]);
  expect(table("survey_country_salary").map(Object.values)).toEqual([
    ["Korea, South", 1, 1, 19_999],
    ["Peru", 3, 2, 32_500],
  ]);
  expect(table("survey_occupations").map(Object.values)).toEqual([
    ["DevOps", 2],
    ["Student", 1],
    [null, 1],
  ]);
  expect(
    (await compute(survey, files, { bucketSize: "50000" })).table("survey_responses").map((row) => row.salary_bucket),
  ).toEqual([0, 0, null, 0]);
});

test.each([absence, prices, students, survey])("$name refuses an empty file", async (pipeline) => {
  await expect(compute(pipeline, { "empty.csv": "" })).rejects.toThrow(/no rows.*nothing to publish/);
});

test("a whole run publishes the sample's sales, and publishes nothing from an empty file", async () => {
  const place = project({ "empty/empty.csv": "" });
  const { code, stderr } = await place.attempt("run", "price-paid", "--data", "empty");
  expect([code, await place.json("tables")]).toEqual([1, []]);
  expect(stderr).toMatch(/no rows.*nothing to publish/);
  expect((await place.json("run", "price-paid")).counts).toMatchObject({ "rows read": 1020, quarantined: 0 });
});
