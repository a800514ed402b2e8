import fs from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { openData } from "../../src/sources/find/mirror/open.ts";
import { ACCOUNT, hasAzurite, keyed, useAzurite } from "../support/azurite.ts";
import { scratch } from "../support/cli.ts";
import { freePort } from "../support/redis.ts";
import { deltaLog } from "./delta.ts";

const newContainer = useAzurite();

const columns = { id: { type: "text" } };
const sources = { marks: { name: "marks", columns }, schools: { name: "schools", columns } };
const EXPORT = { "marks/year=1/a.csv": "id\na\n", "marks/year=2/b.csv": "id\nb\n", "schools.csv": "id\ns\n" };

const contentsOf = (dir) =>
  Object.fromEntries(
    fs
      .readdirSync(dir, { recursive: true })
      .filter((path) => fs.statSync(join(dir, path)).isFile())
      .map((path) => [path, fs.readFileSync(join(dir, path), "utf8")]),
  );

/** A container with files under raw/, and a function that mirrors it. */
async function lakeWith(files) {
  const lake = await newContainer();
  const base = join(scratch(), "mirror");
  vi.stubEnv("AZURE_STORAGE_CONNECTION_STRING", lake.setting);
  vi.stubEnv("ROLLCALL_MIRROR", base);
  for (const [name, contents] of Object.entries(files)) await lake.put(`raw/${name}`, contents);
  const said = [];
  async function mirror(address = `az://${lake.name}/raw`, more = {}) {
    const data = await openData(address, { pipeline: "trial", sources, say: (line) => said.push(line), ...more });
    data.release();
    return data;
  }
  const fetches = () =>
    lake.proxy
      .take("GET")
      .map((name) => relative("raw", name))
      .sort();
  return { ...lake, base, said, mirror, fetches, mirrored: async () => contentsOf((await mirror()).dir) };
}

describe.skipIf(!hasAzurite)("the mirror", () => {
  test("fetches only what the sources need, then only what has changed, and drops what has gone", async () => {
    const lake = await lakeWith({ ...EXPORT, "payroll/all.csv": "x", "marks/_SUCCESS": "x", "marks_old.csv": "x" });
    await lake.put("raw-other/schools.csv", "x");
    const { dir, warnings, named } = await lake.mirror();
    expect(contentsOf(dir)).toEqual(EXPORT);
    expect(lake.fetches()).toEqual(Object.keys(EXPORT));
    expect(lake.said).toEqual(["Fetching 3 files (1 kB) from Azure."]);
    expect(warnings).toEqual([expect.stringMatching(/^marks_old.csv was not read/)]);
    expect(named(`${dir}/schools.csv is bad`)).toBe(`az://${lake.name}/raw/schools.csv is bad`);

    const touched = () => fs.statSync(join(dir, "schools.csv")).ctimeMs;
    const before = touched();
    await lake.put("raw/marks/year=1/a.csv", "id\nA\n");
    await lake.client.deleteBlob("raw/marks/year=2/b.csv");
    expect(await lake.mirrored()).toEqual({ "marks/year=1/a.csv": "id\nA\n", "schools.csv": "id\ns\n" });
    expect([lake.fetches(), touched(), fs.readdirSync(join(dir, "marks"))]).toEqual([
      ["marks/year=1/a.csv"],
      before,
      ["year=1"],
    ]);

    fs.writeFileSync(join(dir, "schools.csv"), "id\nt\n");
    fs.writeFileSync(join(dir, "marks/stray.csv"), "id\nx\n");
    expect(await lake.mirrored()).toEqual({ "marks/year=1/a.csv": "id\nA\n", "schools.csv": "id\ns\n" });
  });

  test("is private, is never in the warehouse, and goes when it has long been unused", async () => {
    const lake = await lakeWith(EXPORT);
    const root = dirname((await lake.mirror()).dir);
    expect([dirname(root), fs.statSync(root).mode & 0o777]).toEqual([lake.base, 0o700]);
    await expect(lake.mirror(undefined, { warehouse: dirname(lake.base) })).rejects.toThrow(/inside the warehouse/);
    await lake.mirror(undefined, { pipeline: "other" });
    expect(fs.existsSync(root)).toBe(true);
    fs.utimesSync(join(root, "lease"), 0, 0);
    await lake.mirror(undefined, { pipeline: "other" });
    expect(fs.existsSync(root)).toBe(false);
  });

  test("takes Synapse's form of address, a SAS, and one file with the mapping file beside it", async () => {
    const lake = await lakeWith(EXPORT);
    vi.stubEnv("AZURE_STORAGE_CONNECTION_STRING", await lake.sasSetting("rl"));
    const synapse = (account) => `abfss://${lake.name}@${account}.dfs.core.windows.net/raw/`;
    expect(contentsOf((await lake.mirror(synapse(ACCOUNT))).dir)).toEqual(EXPORT);
    await expect(lake.mirror(synapse("another"))).rejects.toThrow(
      `account another, but AZURE_STORAGE_CONNECTION_STRING is for ${ACCOUNT}`,
    );
    await lake.put("raw/rollcall.yaml", "ignore: []");
    const { dir, named } = await lake.mirror(`az://${lake.name}/raw/schools.csv`);
    expect(fs.readdirSync(dirname(dir))).toEqual(["rollcall.yaml", "schools.csv"]);
    expect(named(join(dir, "../rollcall.yaml"))).toBe(`az://${lake.name}/raw/rollcall.yaml`);
    expect([dir.endsWith("/schools.csv"), fs.readFileSync(dir, "utf8")]).toEqual([true, "id\ns\n"]);
  });

  test("passes over folders' placeholders, and trusts no blob's name as a path", async () => {
    const odd = { "marks/Zoë #1 100%2F?.csv": "odd", [`marks/${"n".repeat(300)}.csv`]: "long", "marks/empty.csv": "" };
    const lake = await lakeWith({ ...EXPORT, ...odd, marks: "", "marks/year=1/": "", "marks/ESCAPE.csv": "x" });
    await lake.put("raw/marks/folder.csv", "", { metadata: { hdi_isfolder: "true" } });
    // No URL can upload such a name, so it is written into the listing.
    lake.proxy.meddle = ({ isList }) => isList && { edit: (xml) => xml.replace("ESCAPE", "../../../../escaped") };
    const { dir, warnings } = await lake.mirror();
    expect(Object.values(contentsOf(dir)).sort()).toEqual(Object.values({ ...EXPORT, ...odd }).sort());
    expect(warnings).toEqual([expect.stringMatching(/escaped.csv was not read, because its name has/)]);
    expect(Object.keys(contentsOf(dirname(lake.base))).join()).not.toContain("escaped");
  });

  test("follows a listing through its pages, and waits while Azure is busy", async () => {
    const lake = await lakeWith(EXPORT);
    vi.stubEnv("AZURE_STORAGE_CONNECTION_STRING", await lake.sasSetting("rl"));
    const faults = [
      { status: 503 },
      { edit: (xml) => xml.replace(/<Blobs>.*/s, "<Blobs/><NextMarker>r</NextMarker></EnumerationResults>") },
      { cutAfter: 100 },
    ];
    const refusals = [{ status: 429, headers: { "retry-after": "0" } }, { status: 500 }];
    lake.proxy.meddle = ({ isList, url }) => {
      if (isList) url.searchParams.set("maxresults", "1");
      return (isList ? faults : refusals).shift();
    };
    expect(await lake.mirrored()).toEqual(EXPORT);
    expect([...faults, ...refusals]).toEqual([]);
  });

  test("carries on from where a download was cut, however often", async () => {
    const large = Array.from({ length: 3000 }, (_, row) => row).join("\n");
    const lake = await lakeWith({ ...EXPORT, "schools.csv": large });
    lake.proxy.meddle = ({ blob }) => blob === "raw/schools.csv" && { cutAfter: 1000 };
    expect((await lake.mirrored())["schools.csv"]).toBe(large);
    const ranges = lake.proxy.seen.flatMap(({ headers }) => headers["x-ms-range"] ?? []);
    expect(ranges).toContain("bytes=13000-");
  });

  test("never joins two versions of a blob, nor misses one that arrives meanwhile", async () => {
    const lake = await lakeWith({ ...EXPORT, "schools.csv": "1".repeat(2000) });
    const steps = [
      () => ({ cutAfter: 1000 }),
      async () => void (await lake.put("raw/schools.csv", "2".repeat(2000))),
      async () => void (await lake.put("raw/marks/late.csv", "late")),
    ];
    lake.proxy.meddle = ({ blob }) => blob === "raw/schools.csv" && steps.shift()?.();
    expect(await lake.mirrored()).toEqual({ ...EXPORT, "schools.csv": "2".repeat(2000), "marks/late.csv": "late" });
  });

  test("waits for Spark to finish, and keeps no more than the name of a file that is not data", async () => {
    const lake = await lakeWith({ ...EXPORT, "marks/_temporary/0/c.csv": "x", "marks/a.bak": "x" });
    await expect(lake.mirror()).rejects.toThrow(/Spark has not finished with marks\/_temporary.*--wait/);
    const finish = (line) => line.startsWith("Waiting") && lake.client.deleteBlob("raw/marks/_temporary/0/c.csv");
    const { dir } = await lake.mirror(undefined, { waitSeconds: 100, say: finish });
    expect([contentsOf(dir), lake.fetches()]).toEqual([{ ...EXPORT, "marks/a.bak": "" }, Object.keys(EXPORT)]);
  });

  test("gives up on blobs that never stop changing", async () => {
    const lake = await lakeWith(EXPORT);
    lake.proxy.meddle = async ({ blob }) => void (blob === "raw/schools.csv" && (await lake.put(blob, "again")));
    await expect(lake.mirror()).rejects.toThrow(/kept changing.*once the export has finished/);
  });

  test("fetches only the log and the live files of a Delta table", async () => {
    const first = deltaLog("marks", 0, ["old.parquet"]);
    const files = { "marks/old.parquet": "o", "marks/new%20.parquet": "n", "marks/stray.parquet": "s" };
    const lake = await lakeWith({ ...first, ...files, "schools.csv": "s" });
    expect(await lake.mirrored()).toEqual({ ...first, "marks/old.parquet": "o", "schools.csv": "s" });

    const second = deltaLog("marks", 1, ["new%2520.parquet"], ["old.parquet"]);
    for (const [name, text] of Object.entries(second)) await lake.put(`raw/${name}`, text);
    lake.fetches();
    expect(await lake.mirrored()).toEqual({ ...first, ...second, "marks/new%20.parquet": "n", "schools.csv": "s" });
    expect(lake.fetches()).toEqual([...Object.keys(second), "marks/new%20.parquet"]);
  });

  test("names the address, the cause and the remedy of a fault, and no secret", async () => {
    const lake = await lakeWith(EXPORT);
    await expect(lake.mirror(`az://${lake.name}/Raw`)).rejects.toThrow(
      `Cannot read az://${lake.name}/Raw. There is nothing there.`,
    );
    await expect(lake.mirror("az://absent/raw")).rejects.toThrow(/no container absent/);
    const settings = [
      ["", /which is not set/],
      ["AccountKey=SECRET", /does not hold an endpoint/],
      [(await lake.sasSetting("rl")).replace("sig=", "sig=SECRET"), /refused access.*list and read/],
      [await lake.sasSetting("rl", new Date(0)), /refused access.*is current/],
      [keyed(await freePort(), "SECRET"), /could not be reached \(connect ECONNREFUSED/],
    ];
    for (const [setting, fault] of settings) {
      vi.stubEnv("AZURE_STORAGE_CONNECTION_STRING", setting);
      const error = await lake.mirror().catch((error) => error);
      expect(error.message).toMatch(fault);
      expect(error.stack).not.toContain("SECRET");
    }
  });
});
