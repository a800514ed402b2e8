import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { columns, day, read, workbook } from "./read.ts";

const spec = {
  name: "the_marks",
  columns: columns({ pupil_key: "text", Date: "date", Mark: "text", is_late: "flag", fee: "number" }),
};
const clean = "pupil_key,Date,Mark,is_late,fee\n007,2024-09-12,\\,1,1250.5\nZoë,2024-09-13,/,0,\n";
const expected = [
  ["007", day("2024-09-12"), "\\", true, 1250.5],
  ["Zoë", day("2024-09-13"), "/", false, null],
];
const header = ["pupil_key", "Date", "Mark", "is_late", "fee"];

describe("these read as the clean file does", () => {
  test.each(
    Object.entries({
      clean,
      "byte-order mark": `\ufeff${clean}`,
      "UTF-16": iconv.encode(clean, "utf16le", { addBOM: true }),
      "UTF-16 big-endian, unmarked": iconv.encode(clean, "utf16be"),
      "Windows-1252": iconv.encode(clean, "windows-1252"),
      semicolons: clean.replaceAll(",", ";"),
      "semicolons and decimal commas": clean.replaceAll(",", ";").replace("1250.5", "1.250,5"),
      tabs: clean.replaceAll(",", "\t"),
      pipes: clean.replaceAll(",", "|"),
      "a sep= line": `sep=^\r\n${clean.replaceAll(",", "^")}`,
      CRLF: clean.replaceAll("\n", "\r\n"),
      CR: clean.replaceAll("\n", "\r"),
      "mixed line ends, and none at the end": clean.replace("\n", "\r\n").trimEnd(),
      "title rows": `Marks, "Autumn" term\nExported,2024-12-01,,,\n\n${clean}`,
      "empty rows": clean.replace("Zoë", '\n  \n,,,,\n" ","",\u00a0,,\nZoë') + ",,,,\n\n",
      "headers in another case and spacing": clean.replace(header.join(), " Pupil Key ,DATE,mark,Is-Late,Fee"),
      "padded values": clean.replaceAll(",", " ,\u00a0"),
      "padded quotes": clean.replace("007,", ' "007" , '),
      "everything quoted": clean.replace(/[^,\n]+/g, '"$&"'),
      "a separator ending each row of data": clean.replace(/(?<!fee)\n/g, ",\n"),
      "other columns, in another order":
        'fee,note,Mark,Date,is_late,pupil_key\n"1,250.50","two\nlines, ""quoted""",\\,2024-09-12,1,007\n,5" tall,/,2024-09-13,0,Zoë\n',
    }),
  )("%s", async (_, contents) => {
    expect((await read({ "the_marks.csv": contents }, spec)).rows).toEqual(expected);
  });

  test.each([
    ["The Marks.CSV", clean],
    ["the_marks.tsv", clean.replaceAll(",", "\t")],
    ["the_marks.csv.gz", gzipSync(clean)],
    ["THE-MARKS/part-1.txt", clean],
    [
      "the_marks.jsonl",
      '{"pupil_key":"007","Date":"2024-09-12","Mark":"\\\\","is_late":true,"fee":1250.5}\r\n\n{"Mark":"/","pupil_key":"Zoë","Date":20240913,"is_late":0,"fee":NaN}',
    ],
  ])("the file %s", async (name, contents) => {
    expect((await read({ [name]: contents, "the_marks_notes.pdf": "" }, spec)).rows).toEqual(expected);
  });

  test("a workbook with a cover sheet, a title and native cells", async () => {
    const rows = [
      ["Marks"],
      [],
      header,
      ["007", new Date("2024-09-12T00:00:00Z"), "\\", true, 1250.5],
      [],
      ["Zoë", 45548, "/", "N", null],
    ];
    const result = await read({ "the_marks.xlsx": await workbook({ About: [["Date", "today"]], Data: rows }) }, spec);
    expect(result).toMatchObject({ rows: expected, lines: [4, 6] });
  });
});

const column = async (type, values, params, delimiter = ",") => {
  const text = ["n", ...values].map((value) => `x${delimiter}"${value}"`).join("\n");
  const result = await read({ "file.csv": text }, { columns: columns({ n: type }) }, params);
  return { ...result, values: result.rows.flat() };
};

test("a row's number is its line in the file", async () => {
  const { lines } = await read(
    { "a.csv": 'Title\r\nn,m\r\n1,"x\r\ny"\r\n\r\n2,z\r\n' },
    { columns: columns({ n: "integer" }) },
  );
  expect(lines).toEqual([3, 6]);
});

test("a long key in JSON keeps every digit", async () => {
  const { rows } = await read({ "a.jsonl": '{"n":12345678901234567891}\n' }, { columns: columns({ n: "text" }) });
  expect(rows).toEqual([["12345678901234567891"]]);
});

test("a no-break space inside a value is a space", async () => {
  expect((await column("text", ["North\u00a0East"])).values).toEqual(["North East"]);
});

test("flags", async () => {
  const { values, problems } = await column("flag", [
    "1",
    "1.000e+00",
    "True",
    "Y",
    "yes",
    "0",
    "0,0",
    "0E-18",
    "FALSE",
    "n",
    "",
    "2",
  ]);
  expect(values).toEqual([true, true, true, true, true, false, false, false, false, false, null, null]);
  expect(problems.slice(-2)).toEqual([null, "n is not a flag: 2"]);
});

describe("dates", () => {
  test("every supported spelling, with or without a time", async () => {
    const spellings = [
      "2024-09-12",
      "2024/9/12",
      "20,240,912",
      "20.240.912",
      "20 240 912",
      "12/09/2024",
      "12.9.24",
      "12-Sep-24",
      "12 September 2024",
      "Thu 12th Sept 2024",
      "Sep 12, 2024",
      "20240912",
      "45547",
      "45547.75",
    ];
    const timed = [
      "2024-09-12 23:59:59.000000",
      "2024-09-12T00:00:00+01:00",
      "12/09/2024 9:05 PM",
      "2024-09-11T23:00:00.000Z",
      "2024-09-11T23:30:00Z",
      "2024-09-11 11:05:00 PM GMT+00:00",
      "2024-09-11 23:00:00 Etc/UTC",
      "2024-09-12T22:59:00Z",
      "2024-09-12T23:59:59Z",
      "2024-09-12 00:30 BST",
      "2024-09-12T00:30:00+01:00[Europe/London]",
    ];
    expect(new Set((await column("date", [...spellings, ...timed])).values)).toEqual(new Set([day("2024-09-12")]));
  });

  test("impossible ones are unreadable, not rolled over", async () => {
    const { problems } = await column("date", [
      "2023-02-29",
      "31/04/2024",
      "2024-13-01",
      "0024-09-12",
      "12-Sup-24",
      "2024",
      "2024-09-12 25:00",
    ]);
    expect(problems).toEqual(Array(7).fill(expect.stringContaining("is not a date")));
  });

  test("a file that proves to be month first is read so throughout", async () => {
    const { values, warnings } = await column("date", ["09/02/2024", "09/13/2024"]);
    expect(values).toEqual([day("2024-09-02"), day("2024-09-13")]);
    expect(warnings).toEqual([expect.stringContaining("month-first dates such as 09/13/2024")]);
  });

  test("one slip does not turn a day-first file round", async () => {
    const { values } = await column("date", ["02/09/2024", "13/09/2024", "16/09/2024", "09/17/2024"]);
    expect(values).toEqual([day("2024-09-02"), day("2024-09-13"), day("2024-09-16"), null]);
  });

  test("a file that mostly contradicts day first asks which it is", async () => {
    const mixed = ["09/02/2024", "13/09/2024", "09/16/2024", "09/17/2024"];
    await expect(column("date", mixed)).rejects.toThrow(/file.csv has both.*--param dateOrder/);
    expect((await column("date", mixed, { dateOrder: "month-first" })).values[0]).toBe(day("2024-09-02"));
  });
});

describe("numbers", () => {
  test.each([
    [
      "integer",
      ",",
      ["1,234", "14 886", "2\u202f500", "£45,000", "−3", "7.0", "1e3"],
      [1234, 14886, 2500, 45000, -3, 7, 1000],
    ],
    ["integer", ";", ["14.886", "346"], [14886, 346]],
    ["number", ";", ["1.234", "2,5"], [1234, 2.5]],
    ["number", ";", ["1.234", "2.5"], [1.234, 2.5]],
    ["number", ",", ["1,234", "0,25"], [1.234, 0.25]],
    ["integer", ",", ["1.5", "12abc", "1.23E+12", "1 23"], [null, null, null, null]],
    ["number", ",", ["inf", "1.5"], [null, 1.5]],
  ])("%s with %s: %j", async (type, delimiter, texts, values) => {
    expect((await column(type, texts, {}, delimiter)).values).toEqual(values);
  });

  test("1,234 with nothing to go on asks for the decimal mark", async () => {
    await expect(column("number", ["1,234"], {}, ";")).rejects.toThrow(/file.csv: 1,234 in n .*--param decimal=point/);
    expect((await column("number", ["1,234"], { decimal: "comma" }, ";")).values).toEqual([1.234]);
  });
});

test.each([
  ["windows-1251", "Педагогика"],
  ["shift_jis", "並謄表"],
  ["macintosh", "Renée"],
  ["windows-1250", "mały"],
])("%s is not guessed at, and is read once named", async (encoding, word) => {
  const files = { "a.csv": iconv.encode(`n,m\nx,1\n${word},2\n`, encoding) };
  const text = { columns: columns({ n: "text" }) };
  await expect(read(files, text)).rejects.toThrow(/a.csv, line 3: .*--param encoding=/);
  expect((await read(files, text, { encoding })).rows).toEqual([["x"], [word]]);
});
