import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const suite = (test: object) => ({
  resolve: { alias: { "rollcall-etl": fileURLToPath(new URL("src/index.ts", import.meta.url)) } },
  // Files share a process, so that Polars, DuckDB and the engine are loaded once.
  test: {
    isolate: false,
    setupFiles: "test/support/each-file.ts",
    testTimeout: 300_000,
    hookTimeout: 300_000,
    ...test,
  },
});

export default defineConfig({
  test: {
    globalSetup: "test/support/setup.ts",
    projects: [
      // Its runs are small, so a second task process would only cost its start. Its tests often wait, so three fit two cores.
      suite({
        name: "quick",
        include: ["test/**/*.test.ts"],
        exclude: ["test/soak/**"],
        maxWorkers: 3,
        sequence: { groupOrder: 0 },
        provide: { concurrency: 1 },
      }),
      suite({
        name: "soak",
        include: ["test/soak/*.test.ts"],
        maxWorkers: 2,
        sequence: { groupOrder: 1 },
        provide: { concurrency: 2 },
      }),
    ],
  },
});
