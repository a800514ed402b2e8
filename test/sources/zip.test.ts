import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { openZip, unzipInto } from "../../src/support/zip.ts";
import { scratch, write } from "../support/cli.ts";

const bytes = strToU8("a,b\n1,2\n".repeat(40));
const zipOf = (entries) => Buffer.from(zipSync(entries));

function unzip(zip) {
  const dir = write(scratch(), { "in.zip": zip });
  return { dir, done: unzipInto(join(dir, "in.zip"), "in.zip", join(dir, "deep/out")) };
}

/** Changes the unpacked size that the zip's directory gives for its first entry. */
function claiming(size, zip, at = zip.indexOf("PK\x01\x02")) {
  zip.writeUInt32LE(size, at + 24);
  return zip;
}

test("a zip unpacks where only its owner can read it", async () => {
  const { dir, done } = unzip(zipOf({ "term\\marks.csv": bytes, "./pupils.csv": bytes }));
  expect(await done).toEqual(["term/marks.csv", "pupils.csv"]);
  const path = join(dir, "deep/out/term/marks.csv");
  expect(readFileSync(path)).toEqual(Buffer.from(bytes));
  expect(statSync(path).mode & 0o077).toBe(0);
});

test("an entry can be left part read while others are being read, and an empty one gives nothing", async () => {
  const large = [new Uint8Array(2 ** 21), { level: 0 }];
  const dir = write(scratch(), { "in.zip": zipOf({ a: large, b: large, c: [new Uint8Array(), { level: 0 }] }) });
  const zip = await openZip(join(dir, "in.zip"), "in.zip");
  const lengthOf = async (entry, enough = Infinity) => {
    let length = 0;
    for await (const piece of zip.read(entry)) if ((length += piece.length) >= enough) break;
    return length;
  };
  const [a, b, c] = zip.entries;
  const lengths = await Promise.all([lengthOf(b), lengthOf(c), lengthOf(a, 1), lengthOf(a, 1), lengthOf(a, 1)]);
  zip.close();
  expect(lengths.slice(0, 2)).toEqual([2 ** 21, 0]);
});

test.each([
  ["../marks.csv", bytes],
  ["term/../../marks.csv", bytes],
  ["..\\marks.csv", bytes],
  ["/marks.csv", bytes],
  ["C:/marks.csv", bytes],
  ["link.csv", [bytes, { os: 3, attrs: 0o120777 << 16 }]],
])("the entry %s is refused before anything is written", async (name, entry) => {
  const { dir, done } = unzip(zipOf({ "first.csv": bytes, [name]: entry }));
  await expect(done).rejects.toThrow(/in.zip holds .* (outside its folder|is a link)/);
  expect(readdirSync(dir)).toEqual(["in.zip"]);
});

test("a zip over a limit is refused before anything is written", async () => {
  const many = Object.fromEntries(
    Array.from({ length: 10_001 }, (_, i) => [`${i}.csv`, [new Uint8Array(), { level: 0 }]]),
  );
  await expect(unzip(zipOf(many)).done).rejects.toThrow(/10,001 entries, over the limit of 10,000/);

  const large = zipOf({ "a.csv": bytes, "b.csv": bytes, "c.csv": bytes });
  for (let at = 0; (at = large.indexOf("PK\x01\x02", at + 1)) > 0;) claiming(3 * 2 ** 30, large, at);
  const { dir, done } = unzip(large);
  await expect(done).rejects.toThrow(/in.zip unpacks to 9 GiB, over the limit of 8 GiB/);
  expect(existsSync(join(dir, "deep"))).toBe(false);
});

test("an entry that is larger than it claims is stopped", async () => {
  await expect(unzip(claiming(10, zipOf({ "a.csv": bytes }))).done).rejects.toThrow(/not the size that it claims/);
});
