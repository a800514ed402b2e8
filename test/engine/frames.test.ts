import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { frameOf, pl, recordsOf, seriesOf } from "rollcall-etl";
import { expect, test } from "vitest";
import { root } from "../support/cli.ts";

test.each([
  ["date", ["2024-09-02", new Date("2024-09-02"), 19968, "2024-09-02T00:00:00.000Z"], Array(4).fill("2024-09-02")],
  ["integer", ["12", 12, 12n, "12.0", true, null, undefined], ["12", "12", "12", "12", "1", null, null]],
  ["integer", [9007199254740993n, "-9007199254740993", 1, null], ["9007199254740993", "-9007199254740993", "1", null]],
  ["number", ["2.5", 2.5, "1e3", 4n], ["2.5", "2.5", "1000.0", "4.0"]],
  ["flag", ["false", "TRUE", 0, 1, false, null], ["false", "true", "false", "true", "false", null]],
  ["text", ["007", 12, true, null], ["007", "12", "true", null]],
])("plain values become %s exactly: %#", (type, values, texts) => {
  expect(seriesOf("x", type, values).cast(pl.String).toArray()).toEqual(texts);
});

test.each([
  ["integer", [2.7, "2.7", "", "twelve", NaN, 2n ** 63n, new Date(0)]],
  ["number", ["", "1,5", "0x10", 9007199254740993n, {}]],
  ["flag", [2, "no idea", ""]],
  ["date", ["02/09/2024", "2024-02-30", new Date("2024-09-02T09:00Z"), new Date(NaN), 1.5, Date.UTC(2024, 8, 2)]],
  ["text", [{}, ["a"]]],
])("what cannot be %s is refused by column and row", (type, values) => {
  for (const amount of values)
    expect(() => frameOf({ amount: type }, [{ amount: null }, { amount }])).toThrow(/Column amount, row 2: /);
});

test("records give dates as day numbers, unless asked for text or Date", () => {
  const frame = frameOf({ day: "date" }, [{ day: "2024-09-02" }, { day: null }]);
  expect([undefined, "text", "Date"].map((dates) => recordsOf(frame, { dates }).map(({ day }) => day))).toEqual([
    [19968, null],
    ["2024-09-02", null],
    [new Date("2024-09-02"), null],
  ]);
});

test("the reordering of Polars' wrappers still applies, and changes only their order", () => {
  const methodsOf = (source) => [...source.matchAll(/^ {8}(\*?\[[\w.]+\]|\w+)\(.*\{$/gm)].map(([, name]) => name);
  const plain = `const pl = require("nodejs-polars");
    pl.col("a");
    const sourceOf = (path, name) => String(require("nodejs-polars/bin/" + path)[name]);
    console.log(JSON.stringify([sourceOf("lazy/expr", "_Expr"), sourceOf("series", "_Series")]));`;
  const untouched = JSON.parse(spawnSync(process.execPath, ["-e", plain], { cwd: root, encoding: "utf8" }).stdout);
  const load = createRequire(`${root}/`);
  const loaded = [load("nodejs-polars/bin/lazy/expr")._Expr, load("nodejs-polars/bin/series")._Series];
  for (const [index, wrapper] of loaded.entries()) {
    const [before, after] = [methodsOf(untouched[index]), methodsOf(String(wrapper))];
    const isComputed = (name) => name.includes("[");
    expect(before.some(isComputed)).toBe(true);
    expect(after).toEqual([...before.filter((name) => !isComputed(name)), ...before.filter(isComputed)]);
  }
});

test.each(["text", "integer", "number", "date", "flag"])("a %s column of nothing but nulls keeps its type", (type) => {
  const [nulls, none] = [seriesOf("a", type, [null, undefined, null]), seriesOf("a", type, [])];
  expect([nulls.name, nulls.dtype, nulls.nullCount(), nulls.length]).toEqual(["a", none.dtype, 3, 3]);
});
