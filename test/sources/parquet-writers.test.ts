import { readFileSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { columns, day, read } from "./read.ts";

const folder = new URL("writers/", import.meta.url);
const filesOf = (...names) =>
  Object.fromEntries(names.map((name) => [`${name}.parquet`, readFileSync(new URL(`${name}.parquet`, folder))]));
const all = (names, column) => ({ columns: Object.fromEntries(names.map((name) => [name, column])) });
const key = { type: "text", key: true };
const sessions = { columns: columns({ pupil: "text", day: "date" }) };
const monday = day("2025-05-12");

test("a decimal key of any width and scale is the whole number", async () => {
  const { rows } = await read(filesOf("decimals"), all(["short", "medium", "spark", "bigquery"], key));
  expect(rows).toEqual(["4070", "52", null].map((value) => Array(4).fill(value)));
});

test("a UUID is its usual text, however it is stored", async () => {
  const { rows } = await read(filesOf("uuids"), all(["marked", "fixed", "bare", "text"], key));
  expect(rows).toEqual(["0b9e4f5c-7d21-4c3a-9f60-1a2b3c4d5e6f", null].map((value) => Array(4).fill(value)));
});

test("half past midnight in London is that day, whichever zone names the instant", async () => {
  const { rows } = await read(filesOf("zones"), all(["london", "utc", "etc", "gmt", "zero", "one"], { type: "date" }));
  expect(rows).toEqual([Array(6).fill(monday)]);
});

test.each(readdirSync(folder).flatMap((name) => /^(unread-.*)\.parquet$/.exec(name)?.[1] ?? []))(
  "a column that is not read fails nothing: %s",
  async (name) => {
    expect((await read(filesOf(name), sessions)).rows).toEqual([["P7", monday]]);
  },
);

test("fastparquet's INT96 timestamps are read, and parts with no columns are only empty", async () => {
  const { rows, warnings } = await read(filesOf("empty-bare", "empty-index", "int96"), sessions);
  expect(rows).toEqual([
    ["P7", monday],
    ["P8", monday + 1],
    ["P9", null],
  ]);
  expect(warnings).toEqual(["empty-bare.parquet is empty.", "empty-index.parquet is empty."]);
});
