import { join, resolve } from "node:path";
import { withOpened } from "../../src/analysis/dataset.ts";
import { fileInput } from "../../src/analysis/inputs/files.ts";
import { encode } from "../../src/analysis/output/encode.ts";
import { profileRows } from "../../src/analysis/profile.ts";
import { runSql } from "../../src/analysis/sql/run.ts";

/** `query` and `profile` in this process, as if they were run in a folder. */
export function asking(dir, files = {}) {
  const opening = { warehouse: join(dir, "warehouse"), params: {}, warn: () => {} };
  const querying = {
    ...opening,
    files: Object.fromEntries(Object.entries(files).map(([name, path]) => [name, join(dir, path)])),
    resolvePath: (path) => resolve(dir, path),
  };
  async function bytes(sql, format) {
    const pieces = [];
    await runSql(sql, querying, async (rows) => {
      for await (const piece of encode(rows, format)) pieces.push(Buffer.from(piece.bytes));
    });
    return Buffer.concat(pieces);
  }
  const input = (path) => fileInput(join(dir, path), opening);
  return {
    querying,
    input,
    bytes,
    text: async (sql, format = "json") => (await bytes(sql, format)).toString(),
    rows: async (sql) => JSON.parse((await bytes(sql, "json")).toString()),
    profile: async (path) => withOpened(await input(path), profileRows),
  };
}
