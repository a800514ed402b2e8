import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { pl } from "rollcall-etl";
import { expect, test } from "vitest";
import { readRaw } from "../../src/sources/formats.ts";
import { batchesOf } from "../../src/sources/find/split.ts";
import { scratch } from "../support/cli.ts";
import { quote, sql } from "../support/duck.ts";
import { columns, day, readFolder } from "./read.ts";

async function parquet(dir, path, query, options = "") {
  mkdirSync(dirname(join(dir, path)), { recursive: true });
  await sql(`COPY (${query}) TO ${quote(join(dir, path))} (FORMAT parquet ${options})`);
  return join(dir, path);
}

test("parts may differ in their types, and a column may be only in the folder's name", async () => {
  const dir = scratch();
  const parts = [
    "'7' AS pupil, '12/09/2024' AS day, 'Y' AS late",
    "7 AS PUPIL, DATE '2024-09-12' AS day, true AS late",
    "7.0::DOUBLE AS pupil, TIMESTAMP '2024-09-12 23:00:00' AS day, 1.0::DOUBLE AS late",
    "7::HUGEINT::DECIMAL(9, 0) AS pupil, TIMESTAMPTZ '2024-09-11 23:00:00+00' AS day, 1::TINYINT AS late",
    "'7' AS pupil, 20240912 AS day, 1.0::DECIMAL(2, 1) AS late, [1, 2] AS nested",
  ];
  for (const [i, part] of parts.entries())
    await parquet(dir, `school=St%20Mary [a]*/part-${i}.parquet`, `SELECT ${part} FROM range(50)`);
  const { rows } = await readFolder(dir, {
    columns: columns({ school: "text", pupil: "text", day: "date", late: "flag" }),
  });
  expect(rows).toEqual(Array(250).fill(["St Mary [a]*", "7", day("2024-09-12"), true]));
});

test("a flag that is neither 0 nor 1 is unreadable, and NaN is missing, however the file is packed", async () => {
  for (const options of ["", ", COMPRESSION zstd", ", PARQUET_VERSION v2"]) {
    const dir = scratch();
    await parquet(
      dir,
      "a.parquet",
      "SELECT unnest([1, 0.5, 'NaN'::DOUBLE, NULL, 256, 0]::DOUBLE[]) AS late FROM range(40)",
      options,
    );
    const { rows, problems } = await readFolder(dir, { columns: columns({ late: "flag" }) });
    expect(rows.flat().slice(0, 6)).toEqual([true, null, null, null, null, false]);
    expect(problems.slice(0, 6).map(Boolean)).toEqual([false, true, false, false, true, false]);
  }
});

test("dictionary pages read directly hold what DuckDB and Polars wrote", async () => {
  const shape = fc.record({
    rows: fc.constantFrom(1, 9, 700, 5000),
    distinct: fc.constantFrom(1, 2, 3, 4, 17, 256, 300, 1500),
    run: fc.constantFrom(1, 5, 200),
    nullEvery: fc.constantFrom(1, 2, 97, 1e9),
    codec: fc.constantFrom("snappy", "uncompressed"),
    byPolars: fc.boolean(),
  });
  let readDirectly = 0;
  const property = fc.asyncProperty(shape, async ({ rows, distinct, run, nullEvery, codec, byPolars }) => {
    const query = `SELECT if(hash(i) % ${nullEvery} = 1, NULL, 'é' || hash(i // ${run}) % ${distinct}) AS v FROM range(${rows}) t(i)`;
    const path = await parquet(
      scratch(),
      "a.parquet",
      query,
      `, COMPRESSION ${codec}, ROW_GROUP_SIZE 2048, DICTIONARY_SIZE_LIMIT 100000`,
    );
    if (byPolars) pl.readParquet(readFileSync(path)).writeParquet(path, { compression: codec });
    for await (const batch of readRaw({
      file: "a.parquet",
      path,
      spec: { columns: columns({ v: "text" }) },
      params: {},
    })) {
      const encoded = batch.encoded(batch.columns[0]);
      if (!encoded) continue;
      readDirectly++;
      expect(Array.from(encoded.codes, (code) => encoded.asRead[code])).toEqual((await sql(query)).map(({ v }) => v));
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 80 });
  expect(readDirectly).toBeGreaterThan(60);
});

test("flags that Polars stores with no dictionary are read directly, unless one is no flag", async () => {
  const path = join(scratch(), "a.parquet");
  const read = async (late) => {
    pl.DataFrame([pl.Series("late", late, pl.Float64)]).writeParquet(path, { compression: "snappy" });
    const spec = { columns: columns({ late: "flag" }) };
    for await (const batch of readRaw({ file: "a.parquet", path, spec, params: {} })) {
      const encoded = batch.encoded(batch.columns[0]);
      return encoded && Array.from(encoded.codes, (code) => encoded.asRead[code]);
    }
  };
  const flags = Array.from({ length: 999 }, (_, i) => [1, 0, 0, null, 1, 1, 0][i % 7]);
  expect(await read(flags)).toEqual(flags.map((flag) => flag?.toString() ?? null));
  for (const other of [0.5, 2, -1, 1 + 2 ** -52, 2 ** -1060, NaN])
    expect(await read([...flags, other])).toBeUndefined();
});

test("a cut or damaged file is refused by name", async () => {
  const dir = scratch();
  const path = await parquet(dir, "a.parquet", "SELECT 'v' || hash(i) % 50 AS v FROM range(9000) t(i)");
  const bytes = readFileSync(path);
  const attempt = (damaged) => (writeFileSync(path, damaged), readFolder(dir, { columns: columns({ v: "text" }) }));
  await expect(attempt(bytes.subarray(0, -20))).rejects.toThrow(/a.parquet is cut short or damaged: the footer/);
  await expect(attempt(Buffer.from(bytes).fill(255, 10, 400))).rejects.toThrow(
    /a.parquet: rows 1 to 9000 cannot be read/,
  );
});

test("a large file is cut at row groups, and inside one only when it must be", () => {
  expect(batchesOf([1e6, 1e6, 0, 1e6, 5e6, 10])).toEqual([
    { start: 0, end: 2e6, rowGroups: [0, 1, 2] },
    { start: 2e6, end: 3e6, rowGroups: [3] },
    { start: 3e6, end: 5.2e6 },
    { start: 5.2e6, end: 7.4e6 },
    { start: 7.4e6, end: 8e6 },
    { start: 8e6, end: 8e6 + 10, rowGroups: [5] },
  ]);
});
