import { appendFileSync, mkdirSync, renameSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { waitForSources } from "../../src/sources/find/settling.ts";
import { scratch, until, write } from "../support/cli.ts";

const ANY = { rows: { columns: {} } };
const NAMED = { marks: { name: "fact_Marks", columns: {} } };

function wait(data, { sources = ANY, waitSeconds = 60, signal } = {}) {
  const said = [];
  return { said, settled: waitForSources(data, sources, { waitSeconds, signal, say: (line) => said.push(line) }) };
}

async function whileGrowing(path, work) {
  const timer = setInterval(() => appendFileSync(path, "more\n"), 10);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}

describe.concurrent("a folder that is being written", () => {
  test.each([
    "b/.rows.csv.Xk3a9Q",
    ".rows.parquet.abcdef",
    "b/rows.csv.filepart",
    "rows.xlsx.crdownload",
    "rows.csv.1a2b3c4d.partial",
    "rows.csv.9F8e7D6c",
    "rows.csv._COPYING_",
    ".azDownload-0c5f1a2e-6b1d-4c4e-9a55-3f1f0a7d9e21-rows.csv",
    "b/.~tmp~/rows.csv",
    "_temporary/0",
  ])("is known by %s, which is named when the wait runs out", async (draft) => {
    const dir = write(scratch(), { "a/rows.csv": "x", [draft]: "" });
    const { message } = await wait(dir, { waitSeconds: 0.2 }).settled.catch((error) => error);
    expect(message).toContain(`${dir} was still being written after 0.2 s`);
    expect(message).toContain(draft.replace(/(~|_temporary)\/.*/, "$1"));
  });

  test("is waited for, with a word, until its draft is renamed", async () => {
    const dir = write(scratch(), { "a.csv": "x", ".b.csv.Xk3a9Q": "x" });
    const { said, settled } = wait(dir);
    await until(() => said.length > 0);
    renameSync(join(dir, ".b.csv.Xk3a9Q"), join(dir, "b.csv"));
    const { warnings, hasChanged } = await settled;
    expect([said, warnings, hasChanged()]).toEqual([[expect.stringContaining("is an unfinished copy")], [], false]);
    write(dir, { "c/.c.csv.Zz00aa": "" });
    expect(hasChanged()).toBe(true);
  });

  test.each(["a.csv", ".some-tool"])("is known by %s growing", async (name) => {
    const dir = write(scratch(), { "a.csv": "x", [name]: "x" });
    // A machine that stalls this process stalls the writer too.
    const isNoticed = () => expect(wait(dir, { waitSeconds: 0.2 }).settled).rejects.toThrow(`${name} is changing`);
    await whileGrowing(join(dir, name), () => vi.waitFor(isNoticed, 60_000));
  });

  test.each([
    ["file", (path) => writeFileSync(`${path}.csv`, "")],
    ["folder", mkdirSync],
  ])("is given two seconds to fill an empty %s", async (_, make) => {
    const [dir, startedAt] = [write(scratch(), { "a.csv": "x" }), Date.now()];
    make(join(dir, "b"));
    await wait(dir).settled;
    expect(Date.now() - startedAt).toBeGreaterThan(1900);
  });

  test.each([
    ["a source is not found by its name", { ...NAMED, pupils: { name: "dim_Pupil", columns: {} } }, {}],
    ["there is a mapping file", NAMED, { "rollcall.yaml": "" }],
  ])("is watched all through where %s", async (_, sources, files) => {
    const dir = write(scratch(), { "fact_Marks.csv": "x", "north/.roll.csv.Xk3a9Q": "", ...files });
    await expect(wait(dir, { sources, waitSeconds: 0.2 }).settled).rejects.toThrow("north/.roll.csv.Xk3a9Q is");
  });

  test("may be one file, whose draft lies beside it", async () => {
    const dir = write(scratch(), { "export.zip": "x", ".other.zip.Xk3a9Q": "" });
    expect((await wait(join(dir, "export.zip")).settled).warnings).toEqual([]);
    write(dir, { ".export.zip.Xk3a9Q": "" });
    await expect(wait(join(dir, "export.zip"), { waitSeconds: 0.2 }).settled).rejects.toThrow(".export.zip.Xk3a9Q is");
  });

  test("stops being waited for when the run is cancelled", async () => {
    const stop = new AbortController();
    const { settled } = wait(write(scratch(), { ".a.csv.Xk3a9Q": "" }), { signal: stop.signal });
    stop.abort();
    await expect(settled).rejects.toThrow(/abort/);
  });
});

describe.concurrent("no reason to wait:", () => {
  test.each([
    ["a log", "run.log", ANY],
    ["a workbook open in Excel", "~$rows.xlsx", ANY],
    ["a warehouse kept in the folder", "warehouse/_pipelines/p/runs/1/run.json", ANY],
    ["another table of the lake", "fact_Sales/part-0.parquet", NAMED],
  ])("%s", async (_, busy, sources) => {
    const dir = write(scratch(), { "fact_Marks.csv": "x", [busy]: "" });
    const { said, settled } = wait(dir, { sources });
    await whileGrowing(join(dir, busy), () => settled);
    expect([said, (await settled).hasChanged()]).toEqual([[], false]);
  });

  test("the draft of a copy that was killed long ago, which is warned of", async () => {
    const dir = write(scratch(), { "a.csv": "x", ".b.csv.Xk3a9Q": "x" });
    utimesSync(join(dir, ".b.csv.Xk3a9Q"), new Date("2020-01-01"), new Date("2020-01-01"));
    expect((await wait(dir).settled).warnings).toEqual([expect.stringMatching(/^.b.csv.Xk3a9Q was left by a copy/)]);
  });
});
