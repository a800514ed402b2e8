import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { findSources } from "../../src/sources/find/find.ts";
import { wantedBlobs } from "../../src/sources/find/mirror/wanted.ts";
import { scratch, write } from "../support/cli.ts";
import { deltaLog } from "./delta.ts";

const text = { type: "text" };
const sources = {
  marks: { name: "marks", columns: { pupil: text, mark: text } },
  schools: { name: "schools", optional: true, needs: [["town"]], columns: { town: text } },
  national: { name: "national", optional: "quietly", needs: [["rate"]], columns: { rate: text } },
};
const [MARKS, SCHOOLS, PAY] = ["pupil,mark\na,N\n", "town\nHull\n", "salary\n1\n"];

/** Fetches in rounds as the mirror does, from an object in place of Azure. */
async function mirror(files, { size, ...request } = {}) {
  const [dir, held] = [scratch(), new Set()];
  const blobs = new Map(Object.entries(files).map(([path, { length }]) => [path, { path, size: size ?? length }]));
  for (;;) {
    const wanted = await wantedBlobs({ blobs }, { sources, ...request }, dir, { has: ({ path }) => held.has(path) });
    const missing = wanted.blobs.filter(({ path }) => !held.has(path));
    const fetched = wanted.blobs.flatMap(({ path, size }) => (size > 0 ? path : [])).sort();
    if (missing.length === 0) return { ...wanted, dir, fetched };
    for (const { path, size } of missing) write(dir, { [path]: size > 0 ? files[path] : "" }, held.add(path));
  }
}

const fetched = async (files, request) => (await mirror(files, request)).fetched;

test("a lake's other tables stay in Azure while the sources go by their names", async () => {
  const own = { "marks/a.csv": MARKS, "schools.csv": SCHOOLS };
  const others = { "pay/a.csv": PAY, "pay.csv": PAY, "marks_old.csv": MARKS, "sample/marks.csv": MARKS };
  const lake = await mirror({ ...own, ...others, "marks/_SUCCESS": "x", "marks/a.bak": "x", "pay/_temporary/0": "x" });
  expect([lake.fetched, lake.unfinished]).toEqual([Object.keys(own), undefined]);
  expect(lake.warnings).toEqual([
    expect.stringMatching(/^marks_old.csv was not read/),
    expect.stringMatching(/^pay.csv stayed in Azure, unread. A file that holds national must be named so/),
  ]);
  expect((await findSources(lake.dir, sources)).warnings).toEqual([
    expect.stringMatching(/^marks\/a.bak was not read/),
  ]);
});

test("files are fetched for their columns when a source is missing, up to a limit", async () => {
  const beside = { "marks.csv": MARKS, "towns.csv": SCHOOLS, "pay/a.csv": PAY };
  expect(await fetched(beside)).toEqual(["marks.csv", "towns.csv"]);
  const unnamed = { "a/register.csv": MARKS, "b.zip": "x", "photo.jpg": "x" };
  expect(await fetched(unnamed)).toEqual(["a/register.csv", "b.zip"]);
  await expect(mirror(unnamed, { size: 1.5e9 })).rejects.toThrow(/2 files \(3.0 GB\), over the limit of 2.0 GB/);
  expect(await fetched({ "raw/marks/a.csv": MARKS }, { size: 9e9 })).toEqual(["raw/marks/a.csv"]);
  const nameless = { sources: { rows: { columns: {} } }, size: 9e9 };
  expect(await fetched(unnamed, nameless)).toEqual(["a/register.csv", "b.zip"]);
});

test("a mapping file chooses the files, and cannot part a Delta table from its log", async () => {
  const table = { ...deltaLog("t", 0, ["live.parquet"]), "t/live.parquet": "x" };
  const files = { ...table, "t/dead.parquet": "x", "pay/a.csv": PAY, "pay.csv": PAY };
  const mapping = 'sources:\n  marks:\n    files: "*.parquet"\nignore: ["*.json", pay.csv]\n';
  expect(await fetched({ ...files, "rollcall.yaml": mapping })).toEqual(["rollcall.yaml", ...Object.keys(table)]);
  const mapFile = join(write(scratch(), { "map.yaml": mapping }), "map.yaml");
  expect(await fetched({ ...files, "rollcall.yaml": "?" }, { mapFile })).toEqual(Object.keys(table));
});

test("finding gives the same files from the mirror as from a whole copy", async () => {
  const folder = fc.constantFrom(
    "",
    "",
    "marks/",
    "Marks/year=1/",
    "raw/marks/",
    "raw/",
    "schools/",
    ".old/",
    "sample/",
  );
  const file = fc.constantFrom(
    ...["marks.csv", "marks (1).csv", "register.csv", "marks.bak"].map((name) => [name, MARKS]),
    ...["schools.csv", "towns.txt"].map((name) => [name, SCHOOLS]),
    ["pay.csv", PAY],
  );
  const outcome = (dir) =>
    findSources(dir, sources).then(
      ({ files }) => Object.values(files).map((some) => some.map(({ path, size }) => [path, size])),
      ({ message }) => message.replaceAll(dir, "").slice(0, 20),
    );
  let found = 0;
  const property = fc.asyncProperty(fc.array(fc.tuple(folder, file), { minLength: 1, maxLength: 6 }), async (picks) => {
    const files = Object.fromEntries(picks.map(([folder, [name, contents]]) => [folder + name, contents]));
    const whole = await outcome(write(scratch(), files));
    expect(await outcome((await mirror(files)).dir)).toEqual(whole);
    if (Array.isArray(whole)) found++;
  });
  await fc.assert(property, { seed: 13, numRuns: 80 });
  expect(found).toBeGreaterThan(20);
});
