import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "rollcall-etl": fileURLToPath(new URL("src/index.ts", import.meta.url)) } },
  test: {
    globalSetup: "test/support/setup.ts",
    include: ["test/**/*.test.ts"],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
  },
});
