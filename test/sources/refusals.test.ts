import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { InputError } from "rollcall-etl";
import { expect, test } from "vitest";
import { columns, read, workbook } from "./read.ts";

const spec = { columns: columns({ a: "text", b: "text" }) };
const good = "a,b,c\n1,2,3\n";
const sheet = [
  ["a", "b"],
  [1, 2],
];

/** Says in its directory that it unpacks to three gibibytes. */
function hugeWorkbook() {
  const zip = Buffer.from(zipSync({ "xl/worksheets/sheet1.xml": new Uint8Array(64) }, { level: 0 }));
  zip.writeUInt32LE(3 * 2 ** 30, zip.indexOf("PK\x01\x02") + 24);
  return zip;
}

test.each([
  ["a short row", { "f.csv": `${good}4,5\n6,7,8\n` }, /f.csv, line 3: 2 fields where the table has 3/],
  ["a long row", { "f.csv": `${good}4,5,6,7\n` }, /f.csv, line 3: 4 fields/],
  ["a long row that ends in an empty field", { "f.csv": `${good}4,5,6,\n` }, /line 3: 4 fields/],
  ["a file cut in its last row", { "f.csv": `${good}4` }, /line 3: 1 field /],
  ["an unclosed quote", { "f.csv": `${good}4,"5,6\n7,8,9\n` }, /f.csv, line 3: a quote opens and is not closed/],
  ["a quote closed by a later field's", { "f.csv": `${good}4,"5,6\n7,8,9\n1,"2",3\n` }, /line 3: a quote opens/],
  ["two stray quotes that would swallow rows", { "f.csv": `${good}4,"5,6\n7,8",9\n` }, /line 3: a quote opens/],
  ["a missing column", { "f.csv": "a,c\n1,2\n" }, /f.csv has no column b. Its columns are a, c/],
  ["a repeated column", { "f.csv": "a,b,b\n1,2,3\n" }, /2 columns named b/],
  ["no header, without repeating the data", { "f.csv": "Ada,Lovelace\n" }, /^(?!.*Ada).*names the columns a, b/],
  ["zeroed bytes", { "f.csv": `${good}4,5,\0\0\n` }, /line 3: a NUL byte/],
  [
    "two encodings",
    { "f.csv": Buffer.concat([Buffer.from(`${good}é,1,2\n`), Buffer.from("é,1,2\n", "latin1")]) },
    /line 4: the file mixes UTF-8/,
  ],
  [
    "half a UTF-16 character",
    { "f.csv": Buffer.from(`\ufeff${good}`, "utf16le").subarray(0, -1) },
    /middle of a character/,
  ],
  ["a cut gzip", { "f.csv.gz": gzipSync(good.repeat(50)).subarray(0, -9) }, /f.csv.gz is cut short or damaged/],
  ["a cut JSON line", { "f.jsonl": '{"a":1,"b":2}\n{"a":1,' }, /f.jsonl, line 2: not a whole JSON object/],
  ["an empty Parquet file", { "f.parquet": "" }, /f.parquet is empty or damaged/],
  ["a cut workbook", { "f.xlsx": (await workbook({ One: sheet })).subarray(0, 2000) }, /f.xlsx is cut short/],
  ["two sheets that fit", { "f.xlsx": await workbook({ One: sheet, Two: sheet }) }, /One, Two.*--param sheet=NAME/],
  [
    "a line over the limit",
    { "f.csv": `${good}${"x".repeat(5 * 2 ** 20)},1,2\n` },
    /line 3: longer than the limit of 4 MiB/,
  ],
  [
    "a quoted field over the limit",
    { "f.csv": `${good}4,"${`${"x".repeat(2 ** 20)}\n`.repeat(5)}",6\n` },
    /line 3: a quoted field makes the row longer than the limit of 4 MiB/,
  ],
  ["title rows over the limit", { "f.csv": `${"Title\n".repeat(101)}${good}` }, /f.csv.* 100 (title )?rows/],
  ["a second header in another order", { "f.csv": `${good}b,a,c\n2,1,3\n` }, /f.csv, line 3: a second.* header/],
  ["a second header, quoted and wider", { "f.csv": `${good}"B","c","A","d"\n2,3,1,4\n` }, /f.csv, line 3: /],
  [
    "a second header in a sheet",
    { "f.xlsx": await workbook({ One: [...sheet, ["b", "a"], [2, 1]] }) },
    /f.xlsx.*row 3: a second.* header/,
  ],
  ["a web page", { "f.xlsx": "\ufeff <HTML><table><tr><td>a" }, /f.xlsx is a web page.*save it as xlsx or CSV/],
  ["a UTF-16 web page", { "f.csv": Buffer.from("\ufeff<table>", "utf16le") }, /f.csv is a web page/],
  ["an old workbook", { "f.xlsx": Buffer.from("d0cf11e0a1b11ae1", "hex") }, /old-style.*save it as xlsx or CSV/],
  ["columns over the limit", { "f.csv": `a,b${",x".repeat(20_000)}\n` }, /20002 columns, over the limit of 16384/],
  ["a workbook over the limit", { "f.xlsx": hugeWorkbook() }, /unpacks to 3 GiB, over the limit of 2 GiB/],
  ["an export that Spark is still writing", { "f.csv": good, "_temporary/0": "" }, /Spark has not finished/],
])("%s is refused by name and place", async (_, files, message) => {
  const error = await read(files, spec).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test("a file that is at the limits is read", async () => {
  const field = "x".repeat(4 * 2 ** 20 - 4);
  const { rows } = await read({ "f.csv": `${"Title\n".repeat(100)}a,b\n1,"${field}"\n` }, spec);
  expect(rows.map(([a, b]) => [a, b.length])).toEqual([["1", field.length]]);
});

test("a missing source says what was looked for and what is there", async () => {
  await expect(read({ "other.csv": "x,y\n1,2\n" }, { ...spec, name: "marks" })).rejects.toThrow(
    /No marks in \/.*named marks.*found other.csv/,
  );
  await expect(read({ "marks.csv": good, "Marks.tsv": good }, { ...spec, name: "marks" })).rejects.toThrow(
    /more than once/,
  );
});

test("files that are passed over are warned about", async () => {
  const files = {
    "marks/1.csv": good,
    "marks/2.csv": "",
    "marks/3.orc": "x",
    "marks/_SUCCESS": "",
    "marks/.1.csv.crc": "",
    "marks (1).csv": good,
  };
  const { rows, warnings } = await read(files, { ...spec, name: "marks" });
  expect(rows).toEqual([["1", "2"]]);
  expect(warnings.map((warning) => warning.split(/ was| is/)[0])).toEqual([
    "marks (1).csv",
    "marks/3.orc",
    "marks/2.csv",
  ]);
});

test("several sheets are read when asked for", async () => {
  const files = { "f.xlsx": await workbook({ One: sheet, Two: [...sheet, [3, 4]] }) };
  expect((await read(files, spec, { sheet: "Two" })).rows).toHaveLength(2);
  expect((await read(files, spec, { sheet: "*" })).rows).toHaveLength(3);
});
