import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../support/cli.ts";
import { asking } from "../support/query.ts";
import { deltaTable, field, metaData, protocol, remove, without } from "./table.ts";

const dir = scratch();
const { rows, profile } = asking(dir);

test("partition values come from the log, in the table's types, and paths are decoded once", async () => {
  const table = deltaTable(join(dir, "parts"));
  const stale = await table.file("school=A%2FA/old.parquet", "SELECT 0 AS id", { school: "A/A" });
  table.commit(
    protocol(),
    metaData({ school: "string", id: "long", day: "date", n: "integer" }, ["school", "day", "n"]),
    stale,
    await table.file("school=A%2FA/é +1.parquet", "SELECT 1 AS id", { school: "A/A", day: "2024-09-02", n: "7" }),
    await table.file("school=wrong/2.parquet", "SELECT 2 AS id", { school: "007", day: null, n: "" }),
  );
  table.commit(remove(stale));
  expect(await rows("FROM './parts'")).toEqual([
    { school: "A/A", id: 1, day: "2024-09-02", n: 7 },
    { school: "007", id: 2, day: null, n: null },
  ]);
  expect(await profile("parts")).toMatchObject({
    rows: 2,
    columns: [{ min: "007" }, { max: 2 }, { type: "date" }, {}],
  });

  for (const text of [
    "FROM './parts/school=A%2FA'",
    "FROM read_parquet('parts/**/*.parquet')",
    "FROM read_parquet('parts/school=wrong/*')",
  ])
    await expect(rows(text), text).rejects.toThrow(/Delta table.*deleted rows/);
});

test("the latest schema gives the columns, even where there are no files", async () => {
  const table = deltaTable(join(dir, "grown"));
  table.commit(protocol(), metaData({ id: "integer" }));
  expect(await profile("grown")).toMatchObject({ rows: 0, columns: [{ name: "id", type: "integer" }] });
  table.commit(await table.file("1.parquet", "SELECT 1 AS id, 'not in the table' AS stray"));
  const wider = metaData({ id: "long", mark: "string", later: "date" });
  table.commit(protocol("typeWidening"), wider, await table.file("2.parquet", "SELECT 'N' AS mark, 5000000000 AS id"));
  expect(await rows("FROM './grown'")).toEqual([
    { id: 1, mark: null, later: null },
    { id: 5e9, mark: "N", later: null },
  ]);
  table.commit(metaData({ id: "geometry" }));
  await expect(rows("FROM './grown'")).rejects.toThrow("needs the column type geometry");
});

test("mapped columns have their present names, and deleted rows are left out", async () => {
  const table = deltaTable(join(dir, "mapped"));
  const inner = { type: "array", elementType: { type: "struct", fields: [field("Mark", "string", "c4")] } };
  // The stored names are crossed over, as after two renames.
  const columns = [field("a", "long", "b"), field("b", "string", "a"), field("Marks Given", inner, "c3")];
  const select = "SELECT i AS b, [{'c4': 'L'}] AS c3 FROM range(3) r(i)";
  table.commit(
    protocol("columnMapping", "deletionVectors"),
    metaData(columns, ["b"], { "delta.columnMapping.mode": "name" }),
    without(await table.file("x/1.parquet", select, { a: "one" }), [0, 2], table),
    without(await table.file("y/2.parquet", select, { a: "two" }), [1, 2]),
  );
  expect(await rows("FROM './mapped' ORDER BY b")).toEqual([
    { a: 1, b: "one", "Marks Given": [{ Mark: "L" }] },
    { a: 0, b: "two", "Marks Given": [{ Mark: "L" }] },
  ]);
});
