// Bundles src/ into dist/HASH/. A build is never changed once made, so a running worker keeps the code it started with.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const KEEP_MS = 7 * 86_400_000;

const COMMON = { absWorkingDir: root, bundle: true, logLevel: "error" };

const PARTS = {
  cli: "./src/cli/main.ts",
  index: "./src/index.ts",
  sandbox: "./src/runner/sandbox-main.ts",
  origins: "./src/project/origins.ts",
};

/** Returns the URL of the command's entry point, building it first if the sources have changed. */
export async function build({ keepMs = KEEP_MS } = {}) {
  const hash = hashSources();
  const isNew = !existsSync(join(dist, hash));
  if (isNew) await bundle(hash);
  if (isNew || keepMs === 0) makeCurrent(hash, keepMs);
  return pathToFileURL(join(dist, hash, "cli.js")).href;
}

function hashSources() {
  const hash = createHash("sha1");
  const sourcesIn = (dir) =>
    readdirSync(root + dir, { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory()
        ? sourcesIn(`${dir}/${entry.name}`)
        : /\.(ts|css)$/.test(entry.name)
          ? `${dir}/${entry.name}`
          : [],
    );
  for (const path of [...sourcesIn("src").sort(), "package-lock.json", "bin/build.js"])
    hash.update(path).update(readFileSync(root + path, "utf8"));
  return hash.digest("hex").slice(0, 12);
}

async function bundle(hash) {
  const esbuild = await import("esbuild");
  const outdir = join(dist, `${hash}.${process.pid}`);
  await bundleEngine(esbuild, outdir);
  await esbuild.build({
    ...COMMON,
    outdir,
    entryPoints: {
      report: "src/report/browser.ts",
      dashboard: "src/dashboard/browser.ts",
      style: "src/report/style.css",
    },
    minify: true,
  });
  try {
    renameSync(outdir, join(dist, hash));
  } catch (error) {
    rmSync(outdir, { recursive: true });
    // Another process may have finished the same build first.
    if (!existsSync(join(dist, hash))) throw error;
  }
}

/**
 * One CommonJS file, which Node loads far sooner than many modules. A module in it, and any library that it needs, is
 * still evaluated only when first used. Libraries stay in node_modules, so that updating one there changes what runs.
 */
async function bundleEngine(esbuild, outdir) {
  const forNode = { ...COMMON, platform: "node", target: "node20", packages: "external" };
  const loaders = Object.entries(PARTS).map(([name, path]) => `exports.${name} = () => require("${path}");`);
  await esbuild.build({
    ...forNode,
    stdin: { contents: loaders.join("\n"), resolveDir: root },
    outfile: join(outdir, "engine.cjs"),
    format: "cjs",
    define: { "import.meta.url": "engineUrl" },
    banner: { js: '"use strict"; const engineUrl = require("node:url").pathToFileURL(__filename).href;' },
  });
  const listing = { ...forNode, entryPoints: PARTS, outdir, format: "esm", metafile: true, write: false };
  for (const [path, { exports }] of Object.entries((await esbuild.build(listing)).metafile.outputs)) {
    const part = `createRequire(import.meta.url)("./engine.cjs").${basename(path, ".js")}()`;
    const code = `import { createRequire } from "node:module";\nexport const { ${exports.join(", ")} } = ${part};\n`;
    writeFileSync(join(root, path), code);
  }
}

function makeCurrent(hash, keepMs) {
  for (const entry of ["cli.js", "index.js"]) writeFileSync(join(dist, entry), `export * from "./${hash}/${entry}";\n`);
  for (const entry of readdirSync(dist).filter((name) => name !== hash && !name.endsWith(".js"))) {
    const builtAt = statSync(join(dist, entry), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - builtAt >= keepMs) rmSync(join(dist, entry), { recursive: true, force: true });
  }
}

/** What `npm install` and `npm pack` run. An installed package has no sources, and a production install no compiler. */
async function prepare() {
  if (!existsSync(join(root, "src"))) return;
  await build({ keepMs: 0 });
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  rmSync(join(root, "types"), { recursive: true, force: true });
  if (existsSync(tsc))
    execFileSync(process.execPath, [tsc, "-p", join(root, "tsconfig.types.json")], { stdio: "inherit" });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await prepare();
