import { appendFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { deletedRows } from "../../src/sources/find/delta/deletions.ts";
import { deltaDataFiles, neededLogFiles, readDeltaTable } from "../../src/sources/find/delta/index.ts";
import { scratch, write } from "../support/cli.ts";
import { VECTOR_FILE, deltaTable, metaData, protocol, remove, without } from "./table.ts";

const START = [protocol(), metaData({ id: "long" })];

/** A table with three files written, and nothing committed. */
async function fresh() {
  const table = deltaTable(scratch());
  const files = [];
  for (const name of "abc") files.push(await table.file(`${name}.parquet`, "SELECT 1 AS id"));
  const live = async () => (await readDeltaTable(table.dir)).files.map(({ path }) => path[0]).join("");
  return [{ ...table, live }, ...files];
}

describe("the live files", () => {
  test("are those added and not since removed, whatever else is in the folder", async () => {
    const [table, a, b] = await fresh();
    table.commit(...START, a, b);
    table.commit(remove(a));
    write(table.log, { ".00000000000000000002.json.tmp": "{", "00000000000000000001.crc": "{}" });
    expect(await table.live()).toBe("b");
    table.commit(a, remove(b));
    expect(await table.live()).toBe("a");
  });

  test.each([1, 3])("come from a checkpoint in %i parts, when earlier commits have gone", async (count) => {
    const [table, a, b, c] = await fresh();
    table.commit(...START, a, b);
    table.commit(remove(a), c);
    const parts = [START, [c, remove(a)], [b]];
    await table.checkpoint(...(count === 1 ? [parts.flat()] : parts));
    table.forget(0, 1);
    expect(await table.live()).toBe("bc");
    table.commit(remove(b), a);
    expect(await table.live()).toBe("ac");
  });

  test("do not come from a checkpoint that lacks a part, though _last_checkpoint names it", async () => {
    const [table, a, b] = await fresh();
    table.commit(...START, a, b);
    await table.checkpoint([...START, a], undefined);
    write(table.log, { _last_checkpoint: '{"version":0,"size":4,"parts":2}' });
    expect(await table.live()).toBe("ab");
    table.forget(0);
    await expect(table.live()).rejects.toThrow("has no version 0");
  });

  test("come from a v2 checkpoint's sidecars", async () => {
    const [table, a, b] = await fresh();
    const start = [protocol("v2Checkpoint"), START[1]];
    table.commit(...start, a, b);
    await table.saveActions("_sidecars/one.parquet", [b]);
    table.checkpointV2([...start, a, { sidecar: { path: "one.parquet" } }]);
    table.forget(0);
    expect(await table.live()).toBe("ab");
  });

  test("are all that a copy needs, with their deletion vectors and the log from its checkpoint", async () => {
    const [table, a] = await fresh();
    table.commit(protocol("deletionVectors"), START[1], without(a, [0], table));
    expect(await deltaDataFiles(table.dir)).toEqual(["a.parquet", VECTOR_FILE]);
    const names = ["0.json", "1.json", "1.checkpoint.parquet", "2.json"].map((name) => "0".repeat(19) + name);
    expect(neededLogFiles(names)).toEqual(names.slice(2));
  });
});

test.each([
  ["an array", [0, 7, 65_535, 65_536, 300_000], false],
  ["a bitmap", Array.from({ length: 5000 }, (_, i) => 3 * i), false],
  ["runs", Array.from({ length: 200 }, (_, i) => 65_500 + i), true],
])("a deletion vector is read as %s, in the log or in a file", async (_, rows, asRuns) => {
  const [table, a, b] = await fresh();
  table.commit(protocol("deletionVectors"), START[1], a, b);
  // The order within a commit means nothing.
  table.commit(without(a, rows, { asRuns }), remove(a), remove(b), without(b, rows, { dir: table.dir, asRuns }));
  const { files } = await readDeltaTable(table.dir);
  const read = () => files.map(({ path, delta }) => [...deletedRows(join(table.dir, path), delta.deleted)]);
  expect(read()).toEqual([rows, rows]);
  writeFileSync(join(table.dir, VECTOR_FILE), Buffer.alloc(20_000, 1));
  expect(read).toThrow(/deletion vector of .*b.parquet cannot be read/);
});

describe("refuses", () => {
  const mappedById = metaData({ id: "long" }, [], { "delta.columnMapping.mode": "id" });
  const adding = (path) => ({ add: { path, size: 1 } });

  test.each([
    ["the reader feature variantType and catalogManaged", protocol("variantType", "timestampNtz", "catalogManaged")],
    ["reader version 4", { protocol: { minReaderVersion: 4 } }],
    ["column mapping (columnMapping) by id", protocol("columnMapping"), mappedById],
    ["the file format orc", { metaData: { ...START[1].metaData, format: { provider: "orc" } } }],
    ["files outside its folder", adding("%2E%2E/a.parquet")],
    ["files outside its folder", adding("abfss://lake@account/table/a.parquet")],
    ["an action has no proper size", { add: { path: "a.parquet" } }],
  ])("by name: %s", async (cause, ...actions) => {
    const [table, a] = await fresh();
    table.commit(...START, a);
    table.commit(...actions);
    await expect(table.live()).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(cause) });
  });

  test.each([
    ["has no version 1", (table) => table.forget(1)],
    ["a.parquet is in its Delta table's log, but is missing", ({ dir }) => rmSync(join(dir, "a.parquet"))],
    [/b.parquet .* has \d+ bytes and not \d+/, ({ dir }) => appendFileSync(join(dir, "b.parquet"), "x")],
    ["(it is not whole JSON)", ({ log }) => write(log, { "00000000000000000003.json": '{"add":{"stats":"Ann' })],
    ["(it is empty)", ({ log }) => write(log, { "00000000000000000003.json": "" })],
  ])("a copy that is not whole: %s", async (cause, damage) => {
    const [table, a, b, c] = await fresh();
    for (const actions of [[...START, a], [b], [c]]) table.commit(...actions);
    damage(table);
    await expect(table.live()).rejects.toThrow(cause);
  });
});
