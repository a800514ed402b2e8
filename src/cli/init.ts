import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { packageRoot } from "../project/paths.ts";
import { InputError } from "../support/errors.ts";
import { typedPath } from "./options.ts";
import { print, shortPath } from "./output.ts";

const TEMPLATE = join(packageRoot, "template");

export function init(dir = typedPath(".")): void {
  const files = readdirSync(TEMPLATE, { recursive: true, encoding: "utf8" }).filter((path) =>
    statSync(join(TEMPLATE, path)).isFile(),
  );
  const taken = files.find((path) => /^(pipelines|tasks|data)\//.test(path) && existsSync(join(dir, path)));
  if (taken)
    throw new InputError(`${join(dir, taken)} exists already, and init never overwrites. Give an empty folder.`);

  const hasOwnPackage = existsSync(join(dir, "package.json"));
  for (const path of files.sort()) {
    // npm leaves a file named .gitignore out of a package.
    const target = join(dir, path === "gitignore" ? ".gitignore" : path);
    const isKept = existsSync(target);
    mkdirSync(dirname(target), { recursive: true });
    if (!isKept)
      writeFileSync(
        target,
        readFileSync(join(TEMPLATE, path), "utf8").replace("ROLLCALL_LOCATION", () => dependency(dir)),
      );
    print(`${isKept ? "Kept your" : "Wrote"} ${shortPath(target)}`);
  }
  const steps = [
    ...(dir === process.cwd() ? [] : [`cd ${shortPath(dir)}`]),
    // Without these an editor cannot find the types.
    ...(hasOwnPackage ? installs(dir) : ["npm install"]),
    "npx rollcall run library-loans",
    hasOwnPackage ? "npx tsx --test test/library-loans.test.ts" : "npm test",
  ];
  print(`\nNext:\n  ${steps.join("\n  ")}`);
}

/** The new project depends on the copy of Rollcall that made it, which need not have come from a registry. */
const dependency = (dir: string): string => JSON.stringify(`file:${relative(dir, packageRoot)}`).slice(1, -1);

/** What a package.json of the user's own lacks. */
function installs(dir: string): string[] {
  const isInstalled = existsSync(join(dir, "node_modules/rollcall-etl"));
  return [
    ...(isInstalled ? [] : [`npm install "${dependency(dir)}"`]),
    "npm pkg set type=module",
    "npm install --save-dev typescript@5 @types/node@20 tsx",
  ];
}
