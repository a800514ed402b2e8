import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { cancel } from "../../src/cli/cancel.ts";
import { saveRun } from "../../src/runner/record.ts";
import { explain } from "../../src/support/errors.ts";
import { digest, flush } from "../../src/support/files.ts";
import { acquireLease } from "../../src/support/lease.ts";
import { checkNamesAreFree } from "../../src/warehouse/copies.ts";
import { homeOf } from "../../src/warehouse/layout.ts";
import { currentManifest } from "../../src/warehouse/manifest.ts";
import { mendWarehouse, prepareHome } from "../../src/warehouse/mend.ts";
import { publish } from "../../src/warehouse/publish.ts";
import { publishedTables } from "../../src/warehouse/read.ts";
import { rollBack } from "../../src/warehouse/rollback.ts";
import { root, scratch, write } from "../support/cli.ts";
import { sql } from "../support/duck.ts";
import { gated } from "../support/gated.ts";
import { runRecord } from "./support.ts";

afterEach(() => vi.restoreAllMocks());

const FILE = "year=1/part-0.parquet";
const fault = (code) => Object.assign(new Error(`${code}: refused`), { code });
const failing = (code) => () => {
  throw fault(code);
};

async function leased(home, work) {
  const lease = await acquireLease(home.lease, "a test");
  try {
    return await work(lease);
  } finally {
    lease.release();
  }
}

/** Publishes version `vN` of two tables, each of whose files holds its own name and N. */
function publishVersion(home, number) {
  const texts = Object.fromEntries(["marks", "pupils"].map((name) => [name, `${name} ${number}`]));
  const tables = Object.entries(texts).map(([name, text]) => ({
    ...{ name, grain: "row", key: [], columns: [], rows: 1 },
    files: [{ path: FILE, rows: 1, bytes: text.length, hash: digest(text) }],
  }));
  const manifest = {
    ...{ format: 1, pipeline: "p", pipelineFile: "p.ts", run: `v${number}`, previous: currentManifest(home)?.run },
    ...{ publishedAt: "2026-01-01", code: "", params: {}, dataDir: "", isSample: false, inputs: {}, partitions: {} },
    tables,
  };
  const folders = new Map(Object.entries(texts).map(([name, text]) => [name, write(scratch(), { [FILE]: text })]));
  return leased(home, (lease) => publish(home, lease, manifest, folders));
}

async function withVersions(count) {
  const home = homeOf(scratch(), "p");
  for (let number = 1; number <= count; number++) await publishVersion(home, number);
  return home;
}

const read = ({ warehouse }) => ["marks", "pupils"].map((name) => fs.readFileSync(join(warehouse, name, FILE), "utf8"));
const linksIn = (dir) => execFileSync("find", [dir, "-type", "l"], { encoding: "utf8" }).split("\n").filter(Boolean);

function replaceLinks(dir, replace) {
  for (const link of linksIn(dir)) {
    const target = fs.readlinkSync(link);
    fs.unlinkSync(link);
    replace(link, target);
  }
}

const RESTORES = {
  "links followed": (from, to) => execFileSync("cp", ["-RL", from, to]),
  "links left out": (from, to) => (execFileSync("cp", ["-RP", from, to]), replaceLinks(to, () => {})),
  "links as small files": (from, to) => (execFileSync("cp", ["-RP", from, to]), replaceLinks(to, fs.writeFileSync)),
  "links as empty folders": (from, to) => (
    execFileSync("cp", ["-RP", from, to]),
    replaceLinks(to, (link) => fs.mkdirSync(link))
  ),
  "links into the original": (from, to) => fs.cpSync(from, to, { recursive: true }),
};

function restored({ warehouse }, how) {
  const copy = join(scratch(), "warehouse");
  RESTORES[how](warehouse, copy);
  return homeOf(copy, "p");
}

describe("a restored warehouse", () => {
  test.each(Object.keys(RESTORES))("with %s is read as it was, mended, and rolled back", async (how) => {
    const original = await withVersions(3);
    await rollBack(original.warehouse, "p");
    const home = restored(original, how);
    fs.rmSync(original.warehouse, { recursive: true });

    const pinned = publishedTables(home.warehouse).map(({ dir }) => fs.readFileSync(join(dir, FILE), "utf8"));
    expect(pinned).toEqual(["marks 2", "pupils 2"]);
    checkNamesAreFree(home, ["marks", "pupils"]);
    expect(await mendWarehouse(home.warehouse)).toEqual([expect.stringMatching(/lost the links of p.*version v2/)]);
    expect([read(home), linksIn(home.warehouse).length, await mendWarehouse(home.warehouse)]).toEqual([pinned, 3, []]);
    expect(fs.readdirSync(home.versions)).toEqual(["v1", "v2", "v3"]);
    await rollBack(home.warehouse, "p");
    expect(read(home)).toEqual(["marks 1", "pupils 1"]);
    await publishVersion(home, 4);
    expect(read(home)).toEqual(["marks 4", "pupils 4"]);
  });

  test.each(["links followed", "links left out"])("of format 1 with %s is mended too", async (how) => {
    const { warehouse } = restored({ warehouse: join(root, "test/fixtures/format-1") }, how);
    await mendWarehouse(warehouse);
    expect(await sql(`SELECT sum(loans) AS n FROM '${warehouse}/loans_by_branch/*.parquet'`)).toEqual([{ n: 6 }]);
    expect(linksIn(warehouse)).toHaveLength(2);
  });

  test("gets its version back from the copies, if only they survive", async () => {
    const home = restored(await withVersions(1), "links followed");
    fs.rmSync(home.versions, { recursive: true });
    fs.writeFileSync(join(home.current, "marks", FILE), "torn");
    await mendWarehouse(home.warehouse);
    expect([read(home), currentManifest(home).run]).toEqual([["marks 1", "pupils 1"], "v1"]);
  });

  test("keeps what someone added to a copy, and never takes a folder that is not one", async () => {
    const home = restored(await withVersions(1), "links followed");
    fs.rmSync(join(home.warehouse, "pupils"), { recursive: true });
    write(home.warehouse, { "marks/notes.txt": "mine", [`pupils/${FILE}`]: "mine too" });
    const [, told] = await mendWarehouse(home.warehouse);
    expect(fs.readFileSync(join(/moved to (.*)\.$/.exec(told)[1], "notes.txt"), "utf8")).toBe("mine");
    expect(read(home)).toEqual(["marks 1", "mine too"]);
    expect(() => checkNamesAreFree(home, ["marks", "pupils"])).toThrow(/pupils exists and was not published by p/);
  });

  test("is mended by the next try, wherever the first one stops", async () => {
    const original = await withVersions(2);
    await rollBack(original.warehouse, "p");
    const rename = fs.renameSync;
    let stops = 0;
    for (let hasStopped = true; hasStopped; stops++) {
      const home = restored(original, "links followed");
      fs.rmSync(home.note);
      let left = stops;
      await leased(home, (lease) => {
        vi.spyOn(fs, "renameSync").mockImplementation((...paths) => (left-- > 0 ? rename(...paths) : failing("EIO")()));
        return Promise.resolve().then(() => prepareHome(home, lease));
      }).catch((error) => expect(error.code).toBe("EIO"));
      vi.restoreAllMocks();
      hasStopped = left < 0;
      await mendWarehouse(home.warehouse);
      expect([read(home), linksIn(home.warehouse).length]).toEqual([["marks 1", "pupils 1"], 3]);
    }
    expect(stops).toBeGreaterThan(4);
  });

  test("is mended by a run, after which a pinned folder outlasts the next version", async () => {
    const place = gated();
    await place.succeed("run", "gated", "--warehouse", "original");
    RESTORES["links followed"](join(place.dir, "original"), place.warehouse);
    const [{ dir }] = publishedTables(place.warehouse);
    place.edition(2);
    expect((await place.succeed("run", "gated")).stderr).toContain("had lost the links of gated");
    expect(await place.published()).toBe(2);
    await rollBack(place.warehouse, "gated");
    expect((await place.succeed("tables", "by_school", "--path")).stdout).toBe(`${dir}\n`);
    expect(await sql(`SELECT DISTINCT edition FROM '${dir}/*/*.parquet'`)).toEqual([{ edition: 1 }]);
  });
});

describe("rollback", () => {
  test.each([
    ["changed", (path) => fs.writeFileSync(path, "pupils 9")],
    ["removed", fs.rmSync],
  ])("refuses a version with a %s file, and can go past it", async (_, damage) => {
    const home = await withVersions(3);
    damage(join(home.versions, "v2/pupils", FILE));
    await expect(rollBack(home.warehouse, "p")).rejects.toThrow("Files of version v2 have been changed or removed");
    expect(read(home)).toEqual(["marks 3", "pupils 3"]);
    await rollBack(home.warehouse, "p", { to: "v1" });
    expect(read(home)).toEqual(["marks 1", "pupils 1"]);
  });

  test("waits its turn only so long, and says for whom", async () => {
    const home = await withVersions(2);
    await leased(home, () =>
      expect(rollBack(home.warehouse, "p", { waitMs: 50 })).rejects.toThrow(`for a test (process ${process.pid} on`),
    );
  });
});

test.each([
  [undefined, /is cancelled. The tables are as they were/],
  ["v1", /already published, and was stopped while delivering/],
])("cancel says truly whether the tables were switched, at version %s", async (version, expected) => {
  const home = homeOf(scratch(), "p");
  const said = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  const result = await leased(home, () => {
    const run = runRecord({ id: "v1", pipeline: "p", state: "running", lease: "1" });
    saveRun(home.warehouse, run);
    const cancelling = cancel("v1", home);
    saveRun(home.warehouse, { ...run, state: "cancelled", version });
    return cancelling.catch((error) => error.message);
  });
  expect(result ?? said.mock.calls.join()).toMatch(expected);
});

describe("a file system", () => {
  test("that cannot flush a folder still publishes, but a file must be flushed", async () => {
    const fsync = fs.fsyncSync;
    const spy = vi.spyOn(fs, "fsyncSync");
    spy.mockImplementation((file) => (fs.fstatSync(file).isDirectory() ? failing("EINVAL")() : fsync(file)));
    const home = await withVersions(1);
    expect([await publishVersion(home, 2), read(home)]).toEqual([[], ["marks 2", "pupils 2"]]);
    spy.mockImplementation(failing("EINVAL"));
    expect(() => flush(home.note)).toThrow("EINVAL");
  });

  test("that fails after the switch gives a warning, and before it an error", async () => {
    const home = await withVersions(1);
    const spy = vi.spyOn(fs, "fsyncSync");
    spy.mockImplementation(() => fs.readlinkSync(home.current).endsWith("v2") && failing("EIO")());
    expect(await publishVersion(home, 2)).toEqual([expect.stringMatching(/tables were switched.*EIO/)]);
    await expect(publishVersion(home, 3)).rejects.toThrow("EIO");
    expect(read(home)).toEqual(["marks 2", "pupils 2"]);
  });

  test("without links is refused before any task has run", async () => {
    const place = gated({ REFUSE_LINKS: "1" });
    const { code, stdout } = await place.attempt("run", "gated", "--json");
    const { errors, tasks } = JSON.parse(stdout);
    expect([code, tasks.flatMap(({ jobs }) => jobs)]).toEqual([1, []]);
    expect(errors).toEqual([expect.stringMatching(/without symbolic links.*--deliver/)]);
  });

  test("that is full is said to be so once, however often the error is passed on", () => {
    const once = explain(fault("ENOSPC"));
    expect(once).toBe("There is no room to write (ENOSPC: refused). Free some disk space and run again.");
    expect(explain(new Error(`join: ${once}`))).toBe(`join: ${once}`);
  });
});
