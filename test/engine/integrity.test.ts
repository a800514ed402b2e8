import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { frameOf } from "rollcall-etl";
import { expect, test } from "vitest";
import { isWhole, piecesIn, readFrame, writeFrames } from "../../src/runner/cache.ts";
import { writeTable } from "../../src/warehouse/write.ts";
import { project, scratch } from "../support/cli.ts";
import { rowsOf } from "../support/duck.ts";

const table = { name: "t", grain: "", key: ["a", "n"], columns: { a: ["text", ""], n: ["integer", ""] } };
const frame = (rows) => frameOf({ a: "text", n: "integer" }, rows);

function flipLastByte(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length - 1] ^= 1;
  writeFileSync(path, bytes);
}

test("a cached frame whose bytes have changed is dropped, not used", async () => {
  const entry = scratch();
  const [{ frames }] = await writeFrames(entry, piecesIn(frame([{ a: "x", n: 1 }])));
  expect(readFrame(entry, frames[""], false).height).toBe(1);
  flipLastByte(join(entry, "frames.arrow"));
  expect(() => readFrame(entry, frames[""], false)).toThrow(/was damaged and has been dropped/);
  expect(existsSync(entry)).toBe(false);
});

test("a cached table whose bytes have changed is not whole", async () => {
  const entry = scratch();
  const result = { pieces: [], table: await writeTable(table, frame([{ a: "x", n: 1 }]), entry) };
  expect(isWhole(entry, result)).toBe(true);
  flipLastByte(join(entry, "part-0.parquet"));
  expect(isWhole(entry, result)).toBe(false);
});

test("a large table that is in order but for one repeat is refused", async () => {
  const rows = Array.from({ length: 20_000 }, (_, n) => ({ a: n < 10_000 ? "x" : "y", n: n % 10_000 }));
  expect((await writeTable(table, frame(rows), scratch())).rows).toBe(20_000);
  await expect(writeTable(table, frame(rows.with(7, rows[6])), scratch())).rejects.toThrow(/but 1 repeat/);
});

test("what a job read from a file that changed meanwhile is never cached under the old file's key", async () => {
  const place = project({
    "data/racing/rows.csv": "n\n1\n",
    "racing.ts": `import { existsSync, writeFileSync } from "node:fs";
      import { definePipeline } from "rollcall-etl";
      async function read(source) {
        if (!existsSync("done")) for (const file of ["done", "data/racing/rows.csv"]) writeFileSync(file, "n\\n2\\n");
        return (await source.read()).rows;
      }
      export default definePipeline({ name: "racing", description: "", sources: { rows: { columns: { n: { type: "integer" } } } } })
        .task("read", { inputs: ["rows"], run: read })
        .persist("read", { name: "racing", grain: "", key: [], columns: { n: ["integer", ""] } });`,
  });
  const { stderr } = await place.succeed("run", "racing.ts");
  expect(stderr).toMatch(/read failed\n.*changed while they were read.*\nread done/s);
  expect(await rowsOf(place.warehouse, "racing")).toEqual([{ n: 2 }]);
});

test("arrays come out of the cache as they went in, and their kinds are part of their hash", async () => {
  const store = async (codes) => {
    const entry = scratch();
    const [{ frames }] = await writeFrames(entry, piecesIn({ rows: frame([{ a: "x", n: 1 }]), codes }));
    return { hash: frames.codes.hash, read: readFrame(entry, frames.codes, false) };
  };
  const arrays = [
    Uint8Array.of(9, 1, 2, 3).subarray(1),
    Uint32Array.of(2 ** 31),
    new Uint16Array(),
    Uint16Array.of(300),
  ];
  expect((await store(arrays)).read).toEqual(arrays);
  expect((await store([Uint16Array.of(1, 0)])).hash).not.toBe((await store([Uint32Array.of(1)])).hash);
});
