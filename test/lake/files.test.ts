import { createHash } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { deliveriesOf } from "../../src/deliver/state.ts";
import { pl } from "../../src/support/polars.ts";
import { KEY, hasAzurite, keyed, useAzurite } from "../support/azurite.ts";
import { scratch, write } from "../support/cli.ts";
import { edition, newWarehouse, nextRun, table, warehouseAt } from "./warehouse.ts";

const newContainer = useAzurite();

const TABLES = ["by_school.parquet", "overall.parquet", "codes.parquet"];
const MANIFEST = "trial-manifest.json";
const LEDGER = ".rollcall/trial.json";

function folder() {
  const to = join(scratch(), "a share", "Zoë's [reports]");
  return {
    to,
    names: () => fs.readdirSync(to).filter((name) => name !== ".rollcall"),
    get: (name) => fs.readFileSync(join(to, name)),
    put: (name, contents) => write(to, { [name]: contents }),
    remove: (name) => fs.rmSync(join(to, name)),
    versions: () => fs.readdirSync(to, { recursive: true }).map((name) => [name, fs.statSync(join(to, name)).ctimeMs]),
  };
}

async function container() {
  const lake = await newContainer();
  vi.stubEnv("AZURE_STORAGE_CONNECTION_STRING", lake.setting);
  const prefix = "Zoë's #1 100% [reports]/";
  const names = async () => (await lake.names()).map((name) => name.slice(prefix.length));
  const blob = (name) => lake.client.getBlobClient(prefix + name);
  return {
    lake,
    to: `az://${lake.name}/${prefix}`,
    names: async () => (await names()).filter((name) => name !== LEDGER),
    get: (name) => lake.get(prefix + name),
    put: (name, contents) => lake.put(prefix + name, contents),
    remove: (name) => blob(name).delete(),
    versions: async () => Promise.all((await names()).map(async (name) => (await blob(name).getProperties()).etag)),
  };
}

const rowsOf = async (place, name) => pl.readParquet(await place.get(name)).toRecords();
const editionsIn = async (place) =>
  [...(await rowsOf(place, TABLES[0])), ...(await rowsOf(place, TABLES[1]))].map(({ edition }) => Number(edition));

describe.for([
  ["a folder", folder],
  ["Azure", container],
])("delivery to %s", ([, newPlace]) => {
  const it = test.skipIf(newPlace === container && !hasAzurite);

  it("gives each table one file with its partition column, and a manifest last", async () => {
    const [place, warehouse] = [await newPlace(), await warehouseAt(1)];
    expect(await warehouse.deliver(place.to)).toMatchObject({ sent: [...TABLES, MANIFEST], withheld: ["pupils"] });
    expect((await place.names()).sort()).toEqual([...TABLES, MANIFEST].sort());
    expect(await rowsOf(place, "by_school.parquet")).toEqual([
      { school: "a", edition: 1 },
      { school: "b/c", edition: 1 },
    ]);
    const { files, tables } = JSON.parse(await place.get(MANIFEST));
    expect(tables.map(({ name, rows }) => `${name} ${rows}`)).toEqual(["by_school 2", "overall 1", "codes 1"]);
    expect(files.map(({ name }) => name)).toEqual(TABLES);
    for (const { name, md5 } of files)
      expect(
        createHash("md5")
          .update(await place.get(name))
          .digest("hex"),
      ).toBe(md5);
  });

  it("writes nothing when nothing has changed, and otherwise only what has", async () => {
    const [place, warehouse] = [await newPlace(), await warehouseAt(1)];
    await warehouse.deliver(place.to);
    const before = await place.versions();
    expect((await warehouse.deliver(place.to, { run: nextRun() })).sent).toEqual([]);
    expect(await place.versions()).toEqual(before);
    await warehouse.publish(edition(2));
    expect(deliveriesOf(warehouse.home)).toMatchObject([{ state: "delivered", isBehind: true }]);
    expect((await warehouse.deliver(place.to)).sent).toEqual(["by_school.parquet", "overall.parquet", MANIFEST]);
    expect(await editionsIn(place)).toEqual([2, 2, 2]);
  });

  it("makes good a file that was deleted or changed, and keeps what was saved over it", async () => {
    const [place, warehouse] = [await newPlace(), await warehouseAt(1)];
    await warehouse.deliver(place.to);
    const sameSize = "x".repeat((await place.get("overall.parquet")).length);
    await place.put("overall.parquet", sameSize);
    await place.remove("by_school.parquet");
    await place.remove(MANIFEST);
    const { sent, warnings } = await warehouse.deliver(place.to);
    expect(sent).toEqual(["by_school.parquet", "overall.parquet", MANIFEST]);
    expect(await editionsIn(place)).toEqual([1, 1, 1]);
    expect(String(await place.get(/is now (\S+)\.$/.exec(warnings[0])[1]))).toBe(sameSize);

    await place.put(LEDGER, "torn");
    expect((await warehouse.deliver(place.to)).sent).toEqual([]);
  });

  it("warns when it is among the sources", async () => {
    const [{ to }, warehouse] = [await newPlace(), newWarehouse()];
    await warehouse.publish(edition(1), { dataDir: to });
    expect((await warehouse.deliver(`${to}/out`)).warnings).toEqual([expect.stringMatching(/inside the data folder/)]);
    expect((await warehouse.deliver(`${to.replace(/\/$/, "")}-out`)).warnings).toEqual([]);
  });

  it("never touches a file that it did not put there", async () => {
    const [place, warehouse] = [await newPlace(), await warehouseAt(1)];
    const theirs = { "overall.parquet": "mine", "pupils.parquet": "also mine", "notes.txt": "and this" };
    for (const [name, text] of Object.entries(theirs)) await place.put(name, text);
    const before = await place.versions();
    expect((await warehouse.attempt(place.to)).error).toMatch(
      /already holds overall.parquet, which this pipeline did not/,
    );
    expect(await place.versions()).toEqual(before);
    expect(deliveriesOf(warehouse.home)).toMatchObject([{ state: "failed" }]);

    await place.remove("overall.parquet");
    await warehouse.deliver(place.to);
    expect(deliveriesOf(warehouse.home)).toMatchObject([{ state: "delivered" }]);
    expect([await place.get("pupils.parquet"), await place.get("notes.txt")].map(String)).toEqual([
      "also mine",
      "and this",
    ]);
    expect((await (await warehouseAt(1, "other")).attempt(place.to)).error).toMatch(/already holds by_school.parquet/);
  });

  it("delivers pupils and CSV on request, and takes them back when they are no longer asked for", async () => {
    const [place, warehouse] = [await newPlace(), await warehouseAt(1)];
    await warehouse.deliver(place.to, { personal: true, csv: true });
    expect(String(await place.get("pupils.csv"))).toMatch(/^\ufeff?pupil_key\r?\nk1\r?\n$/);
    await place.put("codes.csv", "my notes");
    const { removed, warnings } = await warehouse.deliver(place.to);
    expect(removed.sort()).toEqual(["by_school.csv", "overall.csv", "pupils.csv", "pupils.parquet"]);
    expect(warnings).toEqual([expect.stringMatching(/^codes.csv is no longer delivered.*has been left/)]);
    expect((await place.names()).sort()).toEqual([...TABLES, MANIFEST, "codes.csv"].sort());
  });

  it("never puts an older run or the sample over what is there, unless told to go back", async () => {
    const [place, older, newer] = [await newPlace(), await warehouseAt(1), await warehouseAt(2)];
    await newer.deliver(place.to);
    expect((await older.attempt(place.to)).error).toMatch(/from a later run.*--allow-older/);
    const sample = newWarehouse();
    await sample.publish(edition(3), { isSample: true });
    expect((await sample.attempt(place.to)).error).toMatch(/the sample never replaces other data/);
    expect(await editionsIn(place)).toEqual([2, 2, 2]);

    await older.deliver(place.to, { run: nextRun() });
    expect((await newer.attempt(place.to)).state).toBe("failed");
    expect(await editionsIn(place)).toEqual([1, 1, 1]);
  });

  it("ends with the newest of several deliveries that start together", async () => {
    const place = await newPlace();
    const warehouses = [await warehouseAt(1), await warehouseAt(2), await warehouseAt(3)];
    const [first, second, newest] = await Promise.all(warehouses.map((each) => each.attempt(place.to)));
    expect(newest).toMatchObject({ state: "delivered", warnings: [] });
    for (const { error } of [first, second]) if (error) expect(error).toMatch(/from a later run/);
    expect(await editionsIn(place)).toEqual([3, 3, 3]);
    expect(JSON.parse(await place.get(MANIFEST)).run).toBe(newest.version);
  });
});

describe("a folder", () => {
  test("gets CSV cells that a spreadsheet keeps as text", async () => {
    const [place, warehouse] = [folder(), newWarehouse()];
    const rows = ["=1+1", 'Zoë, "Z"\nnext', "@cmd"].map((note, id) => ({ id: id - 2, note }));
    await warehouse.publish([table("notes", { id: "integer", note: "text" }, rows)]);
    await warehouse.deliver(place.to, { csv: true });
    expect(String(place.get("notes.csv")).replaceAll("\r\n", "\n")).toBe(
      `\ufeffid,note\n-2,'=1+1\n-1,"Zoë, ""Z""\nnext"\n0,'@cmd\n`,
    );
    expect(await rowsOf(place, "notes.parquet")).toEqual(rows);
  });

  test("has its files replaced by a rename, and a link in a file's place is not followed", async () => {
    const [place, warehouse] = [folder(), await warehouseAt(1)];
    await warehouse.deliver(place.to);
    const reader = fs.openSync(join(place.to, "overall.parquet"));
    const old = place.get("overall.parquet");
    await warehouse.publish(edition(2));
    await warehouse.deliver(place.to);
    expect(fs.readFileSync(reader)).toEqual(old);
    fs.closeSync(reader);
    expect(TABLES.map((name) => fs.lstatSync(join(place.to, name)).nlink)).toEqual([1, 1, 1]);

    place.remove("codes.parquet");
    fs.symlinkSync("overall.parquet", join(place.to, "codes.parquet"));
    expect((await warehouse.attempt(place.to)).error).toMatch(/already holds codes.parquet/);
  });

  test("is refused inside the warehouse, as a file, and when a published file is damaged", async () => {
    const warehouse = await warehouseAt(1);
    const file = join(write(scratch(), { file: "" }), "file");
    expect((await warehouse.attempt(join(warehouse.home.warehouse, "out"))).error).toMatch(/inside the warehouse/);
    expect((await warehouse.attempt(file)).error).toMatch(/It is a file/);
    expect((await warehouse.attempt(join(file, "below"))).error).toMatch(/ENOTDIR.*Check the path/);
    fs.appendFileSync(join(warehouse.home.current, "overall/part-0.parquet"), "x");
    const { to } = folder();
    expect((await warehouse.attempt(to)).error).toMatch(/has changed since it was published/);
    expect(fs.existsSync(to)).toBe(false);
  });

  test("is not given a table that does not say whether it identifies people, unless its definition clears it", async () => {
    const warehouse = newWarehouse();
    await warehouse.publish(edition(1).map((each) => ({ ...each, personal: undefined })));
    expect((await warehouse.attempt(folder().to)).error).toMatch(/Every table identifies people, or may do/);
    const pipeline = { tables: [{ table: { name: "overall" } }, { table: { name: "pupils", personal: true } }] };
    expect((await warehouse.deliver(folder().to, { pipeline })).withheld).toEqual(["by_school", "codes", "pupils"]);
    const silent = { tables: edition(1).map(({ name }) => ({ table: { name } })) };
    expect((await warehouse.deliver(folder().to, { pipeline: silent })).withheld).toEqual(["pupils"]);
  });
});

describe.skipIf(!hasAzurite)("Azure", () => {
  test("refuses an older run's write that arrives late, even to a file that the newer had no need to change", async () => {
    const place = await container();
    const [first, second, third] = [await warehouseAt(1), await warehouseAt(2), await warehouseAt(1)];
    await first.deliver(place.to);
    place.lake.proxy.meddle = async ({ method, blob }) => {
      if (method !== "PUT" || !blob.endsWith("by_school.parquet")) return;
      place.lake.proxy.meddle = () => {};
      await third.deliver(place.to);
    };
    expect((await second.attempt(place.to)).error).toMatch(/from a later run/);
    expect(await editionsIn(place)).toEqual([1, 1, 1]);
  });

  test("is waited for when busy, and takes a large file in blocks with a SAS", async () => {
    const [place, warehouse] = [await container(), newWarehouse()];
    vi.stubEnv("AZURE_STORAGE_CONNECTION_STRING", await place.lake.sasSetting("rcwd"));
    const rows = Array.from({ length: 9 }, (_, id) => ({ id, text: String(id).repeat(2 ** 20) }));
    await warehouse.publish([table("large", { id: "integer", text: "text" }, rows)]);
    const refusals = [503, 429];
    place.lake.proxy.meddle = ({ method }) => method === "PUT" && { status: refusals.pop() };
    await warehouse.deliver(place.to, { csv: true });
    expect(place.lake.proxy.seen.filter(({ url }) => url.searchParams.get("comp") === "block")).toHaveLength(2);
    expect((await place.get("large.csv")).length).toBeGreaterThan(9 * 2 ** 20);
    expect((await warehouse.deliver(place.to, { csv: true })).sent).toEqual([]);
  });

  test("has its refusals explained without the key or SAS", async () => {
    const [place, warehouse] = [await container(), await warehouseAt(1)];
    expect((await warehouse.attempt("az://absent/reports")).error).toMatch(/no container absent/);
    const wrongKey = KEY.replace(/^.{4}/, "AAAA");
    for (const setting of [await place.lake.sasSetting("r"), keyed(place.lake.proxy.port, wrongKey)]) {
      vi.stubEnv("AZURE_STORAGE_CONNECTION_STRING", setting);
      const { error } = await warehouse.attempt(place.to);
      expect(error).toMatch(/Azure refused access.*read, create, write and delete/);
      expect(error).not.toContain(/(?:sig|AccountKey)=(.{12})/.exec(setting)[1]);
    }
  });
});
