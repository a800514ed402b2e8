import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./cli.ts";

export const text = (path) => readFileSync(join(root, path), "utf8");
export const examples = (page, language) =>
  [...text(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map(([, code]) => code);
