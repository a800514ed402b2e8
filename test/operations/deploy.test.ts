import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/cli.ts";

test("systemd accepts the unit without a word", ({ skip }) => {
  const result = spawnSync("systemd-analyze", ["verify", join(root, "deploy/rollcall.service")], { encoding: "utf8" });
  if (result.error) skip("there is no systemd-analyze on PATH");
  // It also has things to say of the machine's own units.
  expect([result.status, result.stderr.split("\n").filter((line) => line.includes("rollcall"))]).toEqual([0, []]);
});
