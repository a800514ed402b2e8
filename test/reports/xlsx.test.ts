import ExcelJS from "exceljs";
import { unzipSync, strFromU8 } from "fflate";
import { expect, test } from "vitest";
import { frameOf } from "../../src/support/frames.ts";
import { pl } from "../../src/support/polars.ts";
import { refuseOversizedSheet, sheetColumnsOf, xlsxOf } from "../../src/support/xlsx.ts";

async function reopened(sheets) {
  return new ExcelJS.Workbook().xlsx.load(await xlsxOf(sheets));
}
const cells = async (values) =>
  (await reopened([{ name: "S", columns: [{ name: "c", values }] }])).worksheets[0].getColumn(1).values.slice(2);

test("a frame keeps its types, under a frozen header with filters", async () => {
  const frame = frameOf({ school: "text", day: "date", sessions: "integer", rate: "number", flag: "flag" }, [
    { school: "Ash", day: 20_000, sessions: 12, rate: 0.925, flag: true },
    {},
    { school: "A much longer name for a school", day: 0, sessions: -1, rate: 1, flag: false },
  ]).withColumns(pl.col("day").cast(pl.Datetime("ms")).alias("time"));
  const book = await reopened([
    { name: "Plain", columns: sheetColumnsOf(frame, { rate: "0.0%" }) },
    { name: "Noted", note: "Read this first.", columns: sheetColumnsOf(frame.head(0)) },
  ]);
  const [plain, noted] = book.worksheets;
  const day = new Date("2024-10-04");
  expect(plain.getRow(2).values.slice(1)).toEqual(["Ash", day, 12, 0.925, true, day]);
  expect(plain.getRow(3).hasValues).toBe(false);
  expect([plain.getCell("B2").numFmt, plain.getCell("D2").numFmt]).toEqual(["dd/mm/yyyy", "0.0%"]);
  expect(plain.getColumn(1).width).toBeGreaterThan(31);
  expect([plain.autoFilter, noted.autoFilter]).toEqual(["A1:F4", "A2:F2"]);
  expect([plain.views[0], noted.views[0]]).toMatchObject([1, 2].map((ySplit) => ({ state: "frozen", ySplit })));
  expect(plain.pageSetup).toMatchObject({ fitToPage: true, fitToHeight: 0, printTitlesRow: "1:1" });
  expect([noted.getCell("A1").value, noted.getCell("A2").value]).toEqual(["Read this first.", "school"]);
});

test("text stays exactly the text it was", async () => {
  const texts = ["=1+1", "007", "1/2", "constructor", "__proto__", "<b>&amp;", " edge ", "a\u0001b\ufffd", "$&", "😀"];
  expect(await cells(texts)).toEqual(texts);
  const parts = unzipSync(await xlsxOf([{ name: "S", columns: [{ name: "=A1", values: [...texts, "_x0041_"] }] }]));
  expect(strFromU8(parts["xl/worksheets/sheet1.xml"])).not.toContain("<f>");
  expect(strFromU8(parts["xl/sharedStrings.xml"])).toContain("_x005F_x0041_");
});

test("values that Excel would change are written as text", async () => {
  expect(await cells([1n, 1234567890123456789n])).toEqual(["1", "1234567890123456789"]);
  expect(await cells([NaN, -Infinity, 1.5])).toEqual(["NaN", "-Infinity", 1.5]);
  expect(await cells([new Date("1851-03-30")])).toEqual(["1851-03-30"]);
});

test("sheets are given names that Excel accepts", async () => {
  const names = ["2024/25: Y7?", "x".repeat(40), "X".repeat(40), "'", "St Mary's & <Co>"];
  const book = await reopened(names.map((name) => ({ name, columns: [{ name: "c", values: [1] }] })));
  expect(book.worksheets.map(({ name }) => name)).toEqual([
    "2024 25  Y7",
    "x".repeat(31),
    `${"X".repeat(27)} (2)`,
    "Sheet",
    "St Mary's & <Co>",
  ]);
});

test("what a sheet cannot hold is refused", async () => {
  expect(() => refuseOversizedSheet("Big", 1_048_575, 4)).not.toThrow();
  expect(() => refuseOversizedSheet("Big", 1_048_576, 1)).toThrow("1,048,576 rows, and the most is 1,048,575");
  expect(() => refuseOversizedSheet("Big", 1, 16_385)).toThrow("16,385 columns");
  expect(() => refuseOversizedSheet("Big", 1_000_000, 6)).toThrow("6,000,000 cells");
  await expect(cells(["x".repeat(32_768)])).rejects.toThrow("Row 1 of c in the sheet S has 32,768 characters");
});
