import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { textsOf } from "../../src/sources/workbook/xml.ts";
import { headsOf } from "../../src/sources/formats.ts";
import { scratch, write } from "../support/cli.ts";
import { day, read, workbook } from "./read.ts";
import { number, sheet, text, xlsx } from "./xlsx.ts";

const spec = {
  columns: { pupil: { type: "text", key: true }, day: { type: "date" }, mark: { type: "text" } },
};
const header = ["pupil", "day", "mark"];
const monday = day("2025-05-12");
const [FROM_1900, FROM_1904] = [45_789, 44_327];

const rowsIn = async (bytes, params) => (await read({ "f.xlsx": bytes }, spec, params)).rows;

describe("dates", () => {
  const formats = [14, "ddd\\ d\\ mmm", "0.00"];
  const cells = (serial) => [0, 1, 2, 3].map((style) => number(serial + 0.375, style)).concat(text(serial));
  const dated = (serial, settings) =>
    xlsx(sheet([header, ...cells(serial).map((cell) => ["P1", cell, "/"])]), { settings, formats });

  test.each([
    ['<workbookPr date1904="1"/>', FROM_1904],
    ["<workbookPr codeName='Book' date1904 = 'true'></workbookPr>", FROM_1904],
    ['<x:workbookPr xmlns:x="x" date1904="True"/>', FROM_1904],
    ['<workbookPr date1904="false"/>', FROM_1900],
    ["", FROM_1900],
  ])("count from where %j says, in a cell of any format", async (settings, serial) => {
    expect(await rowsIn(dated(serial, settings))).toEqual(Array(5).fill(["P1", monday, "/"]));
  });

  test("count from 1904 in headings that have no format, while keys stay numbers", async () => {
    const rows = [["pupil", FROM_1904, FROM_1904 + 1], ...[41_001, 41_002].map((key) => [key, "/", null])];
    const dataDir = write(scratch(), { "f.xlsx": xlsx(sheet(rows), { settings: '<workbookPr date1904="1"/>' }) });
    const [head] = await headsOf({ file: "f.xlsx", path: join(dataDir, "f.xlsx") });
    expect(head.rows.slice(0, 2)).toEqual([
      ["pupil", "2025-05-12", "2025-05-13"],
      ["41001", "/", ""],
    ]);
  });

  test.each(["Europe/London", "Pacific/Kiritimati", "America/Los_Angeles"])("do not move in %s", async (zone) => {
    vi.stubEnv("TZ", zone);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(new Date("2025-05-12").getTimezoneOffset()).not.toBe(0);
    const stored = ["2025-05-12", "2025-05-12T00:00:00", "2025-05-12T23:30:00.000"].map(
      (iso) => `<c t="d"><v>${iso}</v></c>`,
    );
    const rows = [...stored, number(FROM_1900, 1), number(FROM_1900 - 1e-9, 1)].map((cell) => ["P1", cell, "/"]);
    expect(await rowsIn(xlsx(sheet([header, ...rows]), { formats }))).toEqual(Array(5).fill(["P1", monday, "/"]));
  });
});

describe("cells", () => {
  test("one with no reference follows the last, and so does a row", async () => {
    const third = `<row r="7"><c r="B7"><v>${FROM_1900}</v></c>${text("L")}</row><row>${text("P3")}</row></sheetData>`;
    const xml = sheet([header, ["P1", null, "N"]]).replace("</sheetData>", third);
    expect(await read({ "f.xlsx": xlsx(xml) }, spec)).toMatchObject({
      rows: [
        ["P1", null, "N"],
        [null, monday, "L"],
        ["P3", null, null],
      ],
      lines: [2, 7, 8],
    });
  });

  test("a merged one is in every row that it covers, and an empty one stays empty", async () => {
    const rows = [header, ["P1", FROM_1900, "/"], [null, null, "L"], [null, FROM_1900 + 1, "I"], [null, null, "O"]];
    expect(await rowsIn(xlsx(sheet(rows, ["B2:B3", "A2:A4"])))).toEqual([
      ["P1", monday, "/"],
      ["P1", monday, "L"],
      ["P1", monday + 1, "I"],
      [null, null, "O"],
    ]);
  });

  test("text is whole, in runs, escaped or under a prefix", async () => {
    const strings =
      "<si><r><t>O&apos;</t></r><r><t>N_x0065_il</t></r><rPh><t>guide</t></rPh></si><si><t><![CDATA[</si>]]></t></si>";
    const xml = sheet([header, ['<c t="s"><v>0</v></c>', '<c t="e"><v>#N/A</v></c>', '<c t="s"><v>1</v></c>']]);
    expect(await rowsIn(xlsx(xml.replace(/<\/?/g, "$&x:"), { strings }))).toEqual([["O'Neil", null, "</si>"]]);
  });

  test("a key is what its cell shows, where the format pads it with zeros", async () => {
    const keys = [number(42, 1), number(42, 2), number(42, 3), number(42), text("042"), number("4.2E+1")];
    const bytes = xlsx(sheet([header, ...keys.map((key) => [key, null, "/"])]), {
      formats: ["000000", '"P"0000', "0.00"],
    });
    expect((await rowsIn(bytes)).map(([pupil]) => pupil)).toEqual(["000042", "P0042", "42", "42", "042", "42"]);
  });

  test("a key is refused if it has more digits than Excel keeps", async () => {
    const withKey = (key) => rowsIn(xlsx(sheet([header, [number(key), null, "/"]])));
    expect(await withKey("123456789012345")).toEqual([["123456789012345", null, "/"]]);
    await expect(withKey("1.23456789012345E+17")).rejects.toThrow(/f.xlsx, row 2: pupil .* has been rounded/);
  });
});

describe("formulas", () => {
  const awaiting = '<calcPr fullCalcOnLoad="1"/>';
  const withMarks = (marks, settings) =>
    rowsIn(xlsx(sheet([header, ...marks.map((mark) => ["P1", null, mark, "<c><f>NOW()</f></c>"])]), { settings }));

  test("give their saved results, and need none in a column that is not read", async () => {
    const marks = ['<c t="str"><f>D2</f><v>L</v></c>', '<c t="str"><f>D3</f><v/></c>', "<c><f>1-1</f><v>0</v></c>"];
    expect((await withMarks(marks, awaiting)).map((row) => row[2])).toEqual(["L", null, "0"]);
  });

  test.each([
    ["no result", "<c><f>D2</f></c>", ""],
    ["an empty result", "<c><f>D2</f><v></v></c>", ""],
    ["a zero for Excel to replace", "<c><f>D2</f><v>0</v></c>", awaiting],
  ])("with %s are refused", async (_, cell, settings) => {
    await expect(withMarks(["/", cell], settings)).rejects.toThrow(/f.xlsx \[Marks\], row 3: .* never calculated/);
  });
});

describe("sheets", () => {
  const row = ["P1", "2025-05-12", "/"];
  const table = [header, row];

  test("each that has data and is not read is warned about", async () => {
    const bytes = await workbook({ Cover: [["Summer term"]], First: table, More: [row, row], Blank: [] });
    const { rows, warnings } = await read({ "f.xlsx": bytes }, spec);
    expect(rows).toHaveLength(1);
    expect(warnings.map((warning) => /sheet (\w+) was not read/.exec(warning)[1])).toEqual(["Cover", "More"]);
  });

  test("a narrower one is data too", async () => {
    const extras = ["a", "b", "c", "d", "e"];
    const optional = Object.fromEntries(extras.map((name) => [name, { type: "text", optional: "quietly" }]));
    const wider = { columns: { ...spec.columns, ...optional } };
    const files = { "f.xlsx": await workbook({ Wide: [[...header, ...extras], row], Narrow: table }) };
    await expect(read(files, wider)).rejects.toThrow(/several sheets that could be the data: Wide, Narrow/);
    expect((await read(files, wider, { sheet: "*" })).rows).toHaveLength(2);
  });

  test("one that is named settles only the workbooks in doubt", async () => {
    const files = {
      "a.xlsx": await workbook({ Old: table, New: [...table, row] }),
      "b.xlsx": await workbook({ Notes: [["Checked"]], Sheet1: table }),
    };
    const { rows, warnings } = await read(files, spec, { sheet: "new" });
    expect(rows).toHaveLength(3);
    expect(warnings[0]).toMatch(/a.xlsx: the sheet Old was not read/);
    await expect(read(files, spec, { sheet: "Nwe" })).rejects.toThrow(/a.xlsx has no sheet Nwe/);
  });
});

test("a workbook that LibreOffice saved has its merges, padding, formulas and 1904 dates", async () => {
  expect(await rowsIn(readFileSync(new URL("writers/libreoffice.xlsx", import.meta.url)))).toEqual([
    ["00042", monday, "/"],
    ["00042", monday + 1, "L"],
    ["Zoë & co", monday + 2, "I01"],
  ]);
});

test("a sheet of several batches loses no row, and a merge runs across them", async () => {
  const count = 6000;
  const rows = Array.from({ length: count }, (_, i) => [i === 0 ? "P1" : null, null, i, '<c r="GR1"><v>1</v></c>']);
  const { rows: found, lines } = await read({ "f.xlsx": xlsx(sheet([header, ...rows], [`A2:A${count + 1}`])) }, spec);
  expect(found).toEqual(rows.map((_, i) => ["P1", null, String(i)]));
  expect(lines.at(-1)).toBe(count + 1);
});

test("a sheet that stops short, or whose bytes have changed, is refused", async () => {
  const whole = sheet([header, ["P1", null, "/"]]);
  await expect(rowsIn(xlsx(whole.slice(0, whole.indexOf("</sheetData>"))))).rejects.toThrow(/f.xlsx is cut short/);
  const changed = xlsx(whole);
  changed[changed.lastIndexOf("PK\x01\x02") + 16] ^= 1;
  await expect(rowsIn(changed)).rejects.toThrow(/f.xlsx is cut short or damaged .*fails its checksum/);
});

test("a part's text is the same wherever its pieces are cut", async () => {
  const text = "<t>plain Zoë €5 plain</t>";
  const bytes = Buffer.from(text);
  for (let cut = 2; cut < bytes.length - 1; cut++) {
    const pieces = [bytes.subarray(0, cut), bytes.subarray(cut, cut + 1), bytes.subarray(cut + 1)];
    let read = "";
    for await (const piece of textsOf({ zip: { read: () => pieces } })) read += piece;
    expect(read).toBe(text);
  }
});
