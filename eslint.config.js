import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import ts from "typescript-eslint";

// Each folder of src/ may import only the folders listed beside it.
const layers = {
  support: [],
  dag: ["support"],
  sources: ["support", "dag"],
  warehouse: ["support", "dag"],
  project: ["support", "dag", "sources"],
  analysis: ["support", "dag", "sources", "warehouse"],
  report: ["support", "dag", "sources", "warehouse", "project"],
  deliver: ["support", "dag", "warehouse", "project", "analysis", "report"],
  runner: ["support", "dag", "sources", "warehouse", "project", "analysis", "deliver"],
  queue: ["support", "dag", "warehouse", "project", "deliver", "runner"],
  dashboard: ["support", "dag", "warehouse", "project", "deliver", "runner", "queue"],
};
const folders = [...Object.keys(layers), "cli"];

const queueOnly = { regex: "^(bullmq|ioredis)", message: "Only src/queue talks to BullMQ and Redis." };
const noPipelines = {
  regex: "(^|/)(tasks|pipelines)/|^rollcall-etl$|^\\.\\./index\\.ts$",
  message: "The engine knows nothing of the code built on it.",
};
const publicApiOnly = { regex: "(^|/)src/|^nodejs-polars|^zod", message: 'Import the public API: "rollcall-etl".' };
const restrict = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });

function layerRule([layer, allowed]) {
  const above = folders.filter((folder) => folder !== layer && !allowed.includes(folder));
  const upwards = { regex: `^(\\.\\./)+(${above.join("|")})/`, message: `src/${layer} may import only: ${allowed}.` };
  return restrict([`src/${layer}/**`], upwards, noPipelines, ...(layer === "queue" ? [] : [queueOnly]));
}

export default defineConfig(
  globalIgnores(["dist*", "types", "warehouse"]),
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ["**/*.{js,cjs}"],
    languageOptions: { globals: { process: "readonly", URL: "readonly", console: "readonly", module: "readonly" } },
  },
  {
    files: ["{src,tasks,pipelines,samples,bench,scripts,template}/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      eqeqeq: ["error", "smart"],
    },
  },
  restrict(["src/cli/**"], noPipelines, queueOnly),
  ...Object.entries(layers).map(layerRule),
  restrict(["pipelines/**"], publicApiOnly, queueOnly),
  restrict(["tasks/**"], publicApiOnly, queueOnly, { regex: "(^|/)pipelines/", message: "Pipelines import tasks." }),
);
