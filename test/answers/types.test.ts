import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ExcelJS from "exceljs";
import { zipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import { loadDataset } from "../../src/analysis/dataset.ts";
import { glance } from "../../src/cli/console/glance.ts";
import { profileAsTable } from "../../src/cli/profile.ts";
import { scratch, write } from "../support/cli.ts";
import { quote, sql } from "../support/duck.ts";
import { asking } from "../support/query.ts";

const dir = scratch();
const { bytes, input, profile, rows, text } = asking(dir);
const save = (select, name) => sql(`COPY (${select}) TO ${quote(join(dir, name))}`);

beforeAll(() =>
  save(
    `SELECT 9007199254740993 AS long, 1.50::DECIMAL(9, 2) AS price, 1.1::FLOAT AS single, 'nan'::DOUBLE AS nan,
      DATE '9999-12-31' AS never, TIMESTAMP '9999-12-31 23:30:00.5' AS clock, TIMESTAMPTZ '2024-09-01 23:30:00+00' AS instant,
      [1, 'inf'::DOUBLE] AS list, {'a': 'NaN'} AS struct, MAP {'k': 1} AS map, '\\xFF'::BLOB AS blob, '=1' AS text, true AS flag
    UNION ALL BY NAME SELECT NULL AS long`,
    "odd.parquet",
  ),
);

test("JSON and CSV hold every type exactly", async () => {
  expect(await text("FROM 'odd.parquet' LIMIT 1")).toBe(
    '[{"long":9007199254740993,"price":"1.50","single":1.1,"nan":null,"never":"9999-12-31","clock":"9999-12-31 23:30:00.500",' +
      '"instant":"2024-09-01T23:30:00+00:00","list":[1.0,null],"struct":{"a":"NaN"},"map":{"k":1},"blob":"\\\\xFF","text":"=1","flag":true}]\n',
  );
  expect((await text("FROM 'odd.parquet'", "csv")).split("\n").slice(1)).toEqual([
    "9007199254740993,1.50,1.1,NaN,9999-12-31,9999-12-31 23:30:00.500000,2024-09-01 23:30:00.000000+00:00," +
      `"[1.0,Infinity]","{""a"":""NaN""}","{""k"":1}",\\xFF,'=1,true`,
    ",,,,,,,,,,,,",
    "",
  ]);
  expect(await text(`SELECT '' AS "a,b", e'x\\ny' AS c, ' @x' AS d`, "csv")).toBe(`"a,b",c,d\n"","x\ny",' @x\n`);
  expect([await text("SELECT 1 AS a LIMIT 0"), await text("SELECT 1 AS a LIMIT 0", "csv")]).toEqual(["[]\n", "a\n"]);
});

test("a saved sum stays a whole number", async () => {
  writeFileSync(join(dir, "sum.parquet"), await bytes("SELECT sum(long) FROM 'odd.parquet'", "parquet"));
  expect(await text("FROM 'sum.parquet'")).toBe('[{"long":9007199254740993}]\n');
});

test("a workbook has real numbers, dates and flags, and no formula", async () => {
  const saved = await bytes("SELECT long, price, never, instant, text, flag, 7 AS n FROM 'odd.parquet'", "xlsx");
  const [sheet] = (await new ExcelJS.Workbook().xlsx.load(saved)).worksheets;
  expect(sheet.getRow(2).values.slice(1)).toEqual([
    "9007199254740993",
    1.5,
    new Date("9999-12-31"),
    new Date("2024-09-01T23:30Z"),
    "=1",
    true,
    7,
  ]);
  await expect(bytes("FROM range(2000000)", "xlsx")).rejects.toThrow(/2,000,000 rows.*CSV or Parquet/);
});

test("profile describes every type, and rounds nothing", async () => {
  const { rows: count, columns } = await profile("odd.parquet");
  expect(count).toBe(2);
  expect(columns.map(({ type, max }) => [type, max])).toEqual([
    ["integer", "9007199254740993"],
    ["number", 1.5],
    ["number", 1.1],
    ["number", null],
    ["date", "9999-12-31"],
    ["text", "9999-12-31 23:30:00.500000"],
    ["text", "2024-09-01 23:30:00.000000+00:00"],
    ["text", "[1.0,Infinity]"],
    ["text", '{"a":"NaN"}'],
    ["text", '{"k":1}'],
    ["text", "\\xFF"],
    ["text", "=1"],
    ["flag", "true"],
  ]);
  expect(columns.map(({ missing }) => missing.null)).toEqual(columns.map(() => 1));
  expect(profileAsTable(columns)).toMatch(/\nlong +integer( +\d){5}( +9007199254740993){4} +0\n/);
  await save("SELECT 1152921504606846976 + unnest([1, 2, 3, 4, 5, 60]) AS id", "ids.parquet");
  expect((await profile("ids.parquet")).columns[0]).toMatchObject({
    mean: "1152921504606846988.5",
    median: "1152921504606846979.5",
    stddev: expect.closeTo(Math.sqrt(543.5), 9),
    outliers: 1,
  });
  await save("SELECT unnest([1, 2, 'inf', 1e300]::DOUBLE[]) AS x", "far.parquet");
  expect((await profile("far.parquet")).columns[0]).toMatchObject({ min: 1, max: "inf", stddev: null });
});

test("the console opens every type", async () => {
  const { frame } = await loadDataset(await input("odd.parquet"));
  expect([frame.width, frame.getColumn("struct").get(0)]).toEqual([13, '{"a":"NaN"}']);
  expect(await glance(frame, 1)).toMatch(/9007199254740993 +1.5 +1.1 +NaN +9999-12-31/);
});

test("a folder's files are matched by column name, and its folders are columns", async () => {
  for (const folder of ["school=A%2F1", "school=__HIVE_DEFAULT_PARTITION__"])
    mkdirSync(join(dir, "parts", folder), { recursive: true });
  await save("SELECT 1 AS a", "parts/school=A%2F1/p.parquet");
  await save("SELECT 'x' AS b, 2.5::DOUBLE AS a", "parts/school=__HIVE_DEFAULT_PARTITION__/p.parquet");
  const all = [
    { a: 1, b: null, school: "A/1" },
    { a: 2.5, b: "x", school: null },
  ];
  expect(await rows("FROM './parts'")).toEqual(all);
  expect(await rows("FROM 'parts/**/*.parquet'")).toEqual(all);
  expect(await rows("SELECT count(*) FROM parquet_scan('parts/*/p.parquet'), odd.parquet")).toEqual([{ len: 4 }]);
});

test("a file's name is no pattern, and a damaged file is named", async () => {
  await save("SELECT 'other' AS a", "p1.parquet");
  copyFileSync(join(dir, "odd.parquet"), join(dir, "p[1].parquet"));
  expect(await rows("SELECT count(*) FROM 'p[1].parquet'")).toEqual([{ len: 2 }]);

  const whole = readFileSync(join(dir, "odd.parquet"));
  writeFileSync(join(dir, "cut.parquet"), whole.subarray(0, 300));
  writeFileSync(join(dir, "torn.parquet"), whole.fill(0xff, 4, 200));
  for (const name of ["cut.parquet", "torn.parquet"]) {
    const refusal = { name: "InputError", message: expect.stringMatching(`${name} is cut short or damaged`) };
    await expect(rows(`FROM '${name}'`)).rejects.toMatchObject(refusal);
    await expect(profile(name)).rejects.toMatchObject(refusal);
  }
});

test("a zip, or an export's folder with its mapping file, is one table", async () => {
  const files = { "a.csv": Buffer.from("n\n1\n"), "b.csv": Buffer.from("n\n2\n") };
  write(dir, { "both.zip": zipSync(files) });
  write(join(dir, "export"), { ...files, "rollcall.yaml": "sources:\n  fact_AttendanceSession: {}\n" });
  for (const name of ["both.zip", "./export"]) expect(await rows(`FROM '${name}'`)).toEqual([{ n: 1 }, { n: 2 }]);
});
