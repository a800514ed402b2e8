// Runs before each test file. Files share a process, so nothing of one may reach the next.
import { join } from "node:path";
import { afterAll, inject, vi } from "vitest";
import { tidyUp } from "./cli.ts";

// The page's script and style are found beside the built code, and tests run the source.
vi.mock("../../src/project/paths.ts", async (original) => ({
  ...(await original()),
  buildDir: join(inject("command"), ".."),
}));

afterAll(async () => {
  vi.unstubAllEnvs();
  await tidyUp();
});
