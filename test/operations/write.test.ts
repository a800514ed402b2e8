import { expect, test } from "vitest";
import { pl } from "../../src/support/polars.ts";
import { writeTable } from "../../src/warehouse/write.ts";
import { scratch } from "../support/cli.ts";

test.each([
  ["together", ["b", "b", null, "a"], [[3], [0, 1], [2]]],
  ["mixed", ["b", "a", null, "b"], [[1], [0, 3], [2]]],
])("each partition gets its own rows, where they come %s", async (_, years, expected) => {
  const columns = { id: ["integer", ""], year: ["text", ""] };
  const [table, dir] = [{ name: "t", grain: "row", key: ["id"], partitionBy: "year", columns }, scratch()];
  const { files } = await writeTable(table, pl.DataFrame({ id: [0, 1, 2, 3], year: years }), dir);
  const idsIn = ({ path }) => pl.readParquet(`${dir}/${path}`).getColumn("id").toArray().map(Number);
  const found = Object.fromEntries(files.map((file) => [file.partition, idsIn(file)]));
  expect(found).toEqual({ a: expected[0], b: expected[1], null: expected[2] });
});
