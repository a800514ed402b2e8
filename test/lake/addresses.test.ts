import { homedir } from "node:os";
import fc from "fast-check";
import { expect, test } from "vitest";
import { connectionString, schemaOf } from "../../src/deliver/database/address.ts";
import { deliveryArguments, destinationsOf, parseDestination, secretsAdvice } from "../../src/deliver/destination.ts";
import { withPaths } from "../../src/sources/find/mirror/list.ts";
import { parseAzure } from "../../src/support/azure-address.ts";
import { withoutSecrets } from "../../src/support/secrets.ts";

const parse = (text) => parseDestination(text, (path) => `/here/${path}`);

/** All that could be stored or shown after some text is given as a destination. */
function traceOf(text) {
  try {
    return JSON.stringify([parse(text), deliveryArguments([parse(text)])]);
  } catch (error) {
    expect(error.name).toBe("UsageError");
    return error.message;
  }
}

test.for([
  ["az://lake", { container: "lake", path: "" }],
  ["az://lake/raw/year=2025%2F26/", { container: "lake", path: "raw/year=2025%2F26" }],
  ["abfss://lake@Trust.dfs.core.windows.net/a b", { account: "trust", container: "lake", path: "a b" }],
  ["abfss://lake@trust.dfs.core.windows.net", { account: "trust", container: "lake", path: "" }],
])("%s is an Azure address", ([text, address]) => {
  expect(parseAzure(text)).toEqual(address);
});

test.for([
  ["az://", /CONTAINER\/PATH/],
  ["az://Lake/x", /small letters/],
  ["az://lake/../other", /cannot have \. or \.\./],
  ["abfss://lake/x", /CONTAINER@ACCOUNT/],
  ["az://lake/x?sv=1&sig=SECRET", /takes no key or SAS/],
  ["https://127.0.0.1/lake?sig=SECRET", /not understood/],
  ["AccountName=a;AccountKey=SECRET", /not understood/],
  ["host=127.0.0.1 password=SECRET", /not understood/],
  ["jdbc:postgresql://u:SECRET@127.0.0.1/db", /not understood/],
  ["postgres:/u:SECRET@127.0.0.1/db", /USER@HOST/],
  ["postgres://u:12/SECRET@127.0.0.1/db", /USER@HOST/],
  ["postgres://u@127.0.0.1/db?pwd=SECRET", /takes only: schema/],
  [`postgres://u@127.0.0.1/db?schema=${"s".repeat(64)}`, /1 to 63 bytes/],
  ["\\\\server\\share", /Mount the share/],
  ["//no-such-server/share", /Mount the share/],
  ["smb://u:SECRET@127.0.0.1/share", /Mount the share/],
  ["az:/lake/x", /not understood.*postgres:.*az:/],
  ["", /A destination is a folder/],
])("%s is refused as a destination", ([text, complaint]) => {
  expect(traceOf(text)).toMatch(complaint);
  expect(traceOf(text)).not.toContain("SECRET");
});

test("a ~ that the shell has left is the home folder", () => {
  expect(parseDestination("~/reports", (path) => path).to).toBe(`${homedir()}/reports`);
});

test.for([
  ["postgresql://u:p%40ss@127.0.0.1:5/db?schema=s", "postgres://u@127.0.0.1:5/db?schema=s", "p@ss", "s"],
  ["postgres://u:p@ss%@127.0.0.1/db", "postgres://u@127.0.0.1/db", "p@ss%", "rollcall"],
  ["postgres://u@/db?host=/sockets&password=pw", "postgres://u@/db?host=%2Fsockets", "pw", "rollcall"],
])("%s keeps its password apart", ([text, to, password, schema]) => {
  const destination = parse(text);
  expect([JSON.stringify(destination), destination.password(), schemaOf(to)]).toEqual([
    JSON.stringify({ to }),
    password,
    schema,
  ]);
  expect(connectionString(to, password)).toContain(`password=${encodeURIComponent(password)}`);
});

test("no password is kept or repeated, whatever it holds and however it is written", () => {
  const noise = fc
    .array(fc.constantFrom(..."/?#@:%&=[]\\1aé", "user=", "schema="), { maxLength: 4 })
    .map((parts) => parts.join(""));
  const property = fc.property(noise, noise, (before, after) => {
    const text = `postgres://u:${before}SECRET${after}@127.0.0.1/db`;
    expect(traceOf(text)).not.toMatch(/secret/i);
    expect(withoutSecrets(`unknown option '--delivr=${text}'`)).not.toContain("SECRET");
  });
  fc.assert(property, { seed: 13, numRuns: 2000 });
});

test("a schedule repeats its destinations to `run`, and says where their secrets come from", () => {
  const deliver = ["out", "out", "postgres://u:pw@127.0.0.1/db"].map(parse);
  const destinations = destinationsOf({ deliver, withCsv: true });
  expect(deliveryArguments(destinations)).toEqual([
    "--deliver=/here/out",
    "--deliver=postgres://u@127.0.0.1/db",
    "--with-csv",
  ]);
  expect(secretsAdvice("az://lake", destinations).join(" ")).toMatch(/not been stored.*PGPASSWORD.*AZURE_STORAGE_CONN/);
  expect(secretsAdvice("/data", [parse("out")])).toEqual([]);
  expect(() => destinationsOf({ withPersonal: true })).toThrow(/needs a destination/);
});

test("whatever blobs are called, each is given a path of its own inside the mirror, or is warned of", () => {
  const part = fc.constantFrom(
    "",
    ".",
    "..",
    "a",
    "a.csv",
    "..\\a",
    "b\\c",
    "\0",
    "\n",
    "é".repeat(200),
    "😀".repeat(99),
  );
  const name = fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => parts.join("/"));
  const property = fc.property(fc.uniqueArray(name), (names) => {
    const { blobs, warnings } = withPaths(
      names.map((name) => ({ name, size: 1 })),
      0,
    );
    expect(blobs.size + warnings.length).toBe(names.length);
    for (const path of blobs.keys()) {
      expect([...blobs.keys()].filter((other) => other.startsWith(`${path}/`))).toEqual([]);
      for (const part of path.split("/")) {
        expect(part).not.toMatch(/^\.{0,2}$|[\p{Cc}\\]/u);
        expect(Buffer.byteLength(part)).toBeLessThanOrEqual(255);
      }
    }
  });
  fc.assert(property, { seed: 13, numRuns: 300 });
});
