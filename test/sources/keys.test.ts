import { expect, test } from "vitest";
import { read } from "./read.ts";

const spec = { columns: { pupil: { type: "text", key: true }, note: { type: "text" } } };
const csvOf = (keys) => `pupil;note\n${keys.map((key) => `${key};${key}\n`).join("")}`;
const keysOf = async (keys) => (await read({ "f.csv": csvOf(keys) }, spec)).rows.map(([pupil]) => pupil);

test("one key has one spelling, whichever program wrote it as a number", async () => {
  const spellings = ["4070", "4070.0", " 4070.000000 ", "4070,00", "4,070", "4.07E3", "4.07e+03"];
  expect(await keysOf(spellings)).toEqual(spellings.map(() => "4070"));
});

test("text keys that differ stay different, and other columns are left alone", async () => {
  const keys = ["01", "1", "001", "1.5", "12E45", "A1.0", "1234567890123", "12345678901234567890"];
  expect(await keysOf(keys)).toEqual(keys);
  expect((await read({ "f.csv": csvOf(["7.0"]) }, spec)).rows).toEqual([["7", "7.0"]]);
});

test("a column of many keys is respelt as one of few is", async () => {
  const keys = Array.from({ length: 1500 }, (_, i) => String(i));
  expect(await keysOf(keys.map((key) => `${key}.0`))).toEqual(keys);
});

test.each([
  ["as Excel shows them", ["17", "9.87654E+12"]],
  ["with a decimal comma", ["17", "9,87654E+12"]],
  ["in a narrow column", ["17", "9.9E+11"]],
  ["and then given a number format", ["17", "9876540000000", "9876550000000"]],
])("keys that were rounded are refused: %s", async (_, keys) => {
  await expect(keysOf(keys)).rejects.toThrow(/f.csv, row 3: pupil is a long number that has been rounded/);
});
