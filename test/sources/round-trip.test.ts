import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { describeFile } from "../../src/sources/find/place.ts";
import { readRaw } from "../../src/sources/formats.ts";
import { openSource } from "../../src/sources/open.ts";
import { scratch, write } from "../support/cli.ts";
import { columns, day, read, readFolder, workbook } from "./read.ts";

const spec = {
  columns: columns({ key: "text", note: "text", day: "date", amount: "number", count: "integer", flag: "flag" }),
};
const names = Object.keys(spec.columns);

const words = [
  "a",
  "B",
  "007",
  "=1+1",
  "<b>",
  "St Mary's",
  "café au lait",
  "\\",
  ",",
  ";",
  "|",
  "\t",
  '"',
  "\n",
  " ",
  "x^",
];
const text = fc
  .array(fc.constantFrom(...words), { minLength: 1, maxLength: 4 })
  .map((parts) => parts.join("").trim() || "k");
const row = fc.tuple(
  text,
  fc.option(text),
  fc.option(fc.integer({ min: day("1990-01-01"), max: day("2060-01-01") })),
  fc.option(fc.integer({ min: -1e9, max: 1e9 }).map((pence) => pence / 100)),
  fc.option(fc.integer({ min: 0, max: 1e7 })),
  fc.option(fc.boolean()),
);

const date = (days) => new Date(days * 86_400_000);
const iso = (days) => date(days).toISOString().slice(0, 10);
const form = fc.record({
  format: fc.constantFrom("csv", "csv", "csv", "csv.gz", "jsonl", "xlsx"),
  encoding: fc.constantFrom("utf8", "utf8+bom", "utf16le+bom", "utf16be+bom", "windows-1252"),
  delimiter: fc.constantFrom(",", ";", "\t", "|"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  date: fc.constantFrom(
    iso,
    (days) => `${iso(days)} 08:45:00`,
    (days) => iso(days).split("-").reverse().join("/"),
    (days) => iso(days).replaceAll("-", ""),
    (days) => days + 25_569,
    (days) =>
      date(days)
        .toUTCString()
        .replace(/.{5}(..) (...) ..(..).*/, "$1-$2-$3"),
  ),
  locale: fc.constantFrom("en-GB", "de-DE", "fr-FR"),
  flags: fc.constantFrom(["0", "1"], ["0.0", "1.0"], ["False", "True"], ["N", "Y"]),
  ...Object.fromEntries(
    ["sepLine", "title", "gaps", "padded", "quoted", "shouting", "grouped", "finalLineEnd"].map((name) => [
      name,
      fc.boolean(),
    ]),
  ),
});

async function save(rows, how) {
  const number = (value, digits) =>
    value
      .toLocaleString(how.locale, { useGrouping: how.grouped, minimumFractionDigits: digits })
      .replaceAll("\u202f", "\u00a0");
  // The first amount is what shows the decimal mark, as in any file that has fractions.
  const cells = rows.map((values) =>
    values.map((value, i) =>
      value === null
        ? ""
        : String(
            [
              value,
              value,
              i === 2 && how.date(value),
              i === 3 && number(value, 2),
              i === 4 && number(value, 0),
              how.flags[+value],
            ][i],
          ),
    ),
  );
  const header = names.map((name) => (how.shouting ? name.toUpperCase() : name));
  const table = [
    ...(how.title ? [["Weekly export"], []] : []),
    header,
    ...cells.flatMap((each) => (how.gaps ? [each, []] : [each])),
  ];
  if (how.format === "xlsx") return workbook({ Sheet1: table });

  const pad = how.padded ? " " : "";
  const field = (cell) =>
    pad +
    (how.quoted || cell.includes(how.delimiter) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell) +
    pad;
  const lines =
    how.format === "jsonl"
      ? cells.map((each) => JSON.stringify(Object.fromEntries(each.map((cell, i) => [header[i], cell]))))
      : [...(how.sepLine ? [`sep=${how.delimiter}`] : []), ...table.map((each) => each.map(field).join(how.delimiter))];
  const [encoding, bom] = how.encoding.split("+");
  const bytes = iconv.encode(lines.join(how.lineEnd) + (how.finalLineEnd ? how.lineEnd : ""), encoding, {
    addBOM: Boolean(bom),
  });
  return how.format === "csv.gz" ? gzipSync(bytes) : bytes;
}

test("any table, saved in any supported form, reads back the same", async () => {
  const property = fc.asyncProperty(fc.array(row, { maxLength: 8 }), form, async (more, how) => {
    const rows = [["first", null, null, 2.5, null, null], ...more];
    expect((await read({ [`table.${how.format}`]: await save(rows, how) }, spec)).rows).toEqual(rows);
  });
  await fc.assert(property, { seed: 20_240_901, numRuns: 150 });
});

test("a file cut into byte ranges anywhere gives each row once, on its own line", async () => {
  const lines = Array.from({ length: 120 }, (_, i) => (i % 17 === 5 ? `${i},"two\nlines"` : `${i},plain`));
  const dataDir = write(scratch(), { "a.csv": `Title\nn,note\n${lines.join("\n")}\n` });
  const small = { columns: columns({ n: "integer", note: "text" }) };
  const file = describeFile(dataDir, "a.csv");
  const whole = await readFolder(dataDir, small);
  const property = fc.asyncProperty(
    fc.uniqueArray(fc.integer({ min: 1, max: file.size - 1 }), { minLength: 1, maxLength: 3 }),
    async (cuts) => {
      const edges = [0, ...cuts.sort((a, b) => a - b), file.size];
      const slices = edges.slice(1).map((end, i) => ({ file, range: { start: edges[i], end } }));
      expect(await readFolder(dataDir, small, {}, slices)).toEqual(whole);
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 15 });
  expect(whole.rows).toHaveLength(120);
});

test("across chunks and batches, a quoted field stays whole and a late month-first date governs the early ones", async () => {
  const padding = "x".repeat(500);
  const quoted = `01/02/2024,"${padding}\n${padding}"\n`.repeat(800);
  const dataDir = write(scratch(), { "a.csv": `day,note\n${quoted}${"1/2/24,\n".repeat(2_200_000)}01/13/2024,last\n` });
  const source = openSource({ columns: columns({ day: "date" }) }, [{ file: describeFile(dataDir, "a.csv") }], {
    dataDir,
    params: {},
    warn: () => {},
  });
  const batches = [];
  for await (const batch of source.coded()) batches.push(batch);
  expect(batches.length).toBeGreaterThan(1);
  expect(new Set(batches[0].columns.day.values)).toEqual(new Set([day("2024-01-02")]));
  expect(batches.reduce((sum, batch) => sum + batch.rowNumbers.length, 0)).toBe(2_200_801);
  expect(batches.at(-1).rowNumbers.at(-1)).toBe(2_201_602);
});

test("values that differ in any one byte stay apart, however many there are", async () => {
  const alike = Array.from({ length: 26 }, (_, length) =>
    Array.from({ length: length + 1 }, (_, at) => `${"a".repeat(at)}b`.padEnd(length, "a").slice(0, length)),
  ).flat();
  const many = Array.from({ length: 70_000 }, (_, i) => `same-${i}-same`);
  const values = [...alike, ...alike.toReversed(), ...many, ...alike, ...many.slice(-9)];
  const dataDir = write(scratch(), { "a.csv": `v,n\n${values.map((value) => `${value},1\n`).join("")}` });
  const reading = { file: "a.csv", path: join(dataDir, "a.csv"), spec: { columns: columns({ v: "text" }) } };
  const { value: batch } = await readRaw(reading).next();
  const { codes, asRead } = batch.encoded(batch.columns[0]);
  expect(Array.from(codes, (code) => asRead[code] ?? "").join()).toBe(values.join());
  expect(asRead).toHaveLength(new Set(values).size);
});
