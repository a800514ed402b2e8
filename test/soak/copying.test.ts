import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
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
