import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch, until, write } from "../support/cli.ts";
import { gated } from "../support/gated.ts";

test.for(["", "--inplace", "--delay-updates"])(
  "a run waits for all that rsync %s is copying",
  async (flag, { skip }) => {
    if (spawnSync("rsync", ["--version"]).status !== 0) skip("there is no rsync on PATH");
    const place = gated();
    const data = join(place.dir, "data/gated");
    // Spaces in a column that is not read make the files slow to copy.
    const file = (school) => [`${school}/rows.csv`, `school,edition,note\n${school},2,"${" ".repeat(200_000)}"\n`];
    const source = write(scratch(), Object.fromEntries(["a", "b", "c"].map(file)));
    for (const school of ["a", "b", "c"]) rmSync(join(data, school, "rows.csv"));

    const copying = once(spawn("rsync", ["-r", "--bwlimit=250", ...(flag ? [flag] : []), `${source}/`, data]), "exit");
    await until(() => readdirSync(join(data, "a")).length > 0);
    await place.succeed("run", "gated", "--wait", "100");
    expect([await place.published(), await copying]).toEqual([2, [0, null]]);
  },
);

test("a run publishes no school until a copy has brought them all", async () => {
  const place = gated();
  const data = join(place.dir, "data/gated");
  renameSync(join(data, "b/rows.csv"), join(data, "b/.rows.csv.Xk3a9Q"));
  rmSync(join(data, "c"), { recursive: true });
  const run = place.start(["run", "gated", "--wait", "100"]);
  await run.says(/Waiting up to 100 s .* b\/.rows.csv.Xk3a9Q is an unfinished copy/);
  place.edition(1);
  rmSync(join(data, "b/.rows.csv.Xk3a9Q"));
  expect([(await run.ended).code, await place.published()]).toEqual([0, 1]);
});
