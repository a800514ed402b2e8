import { existsSync, mkdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, isAbsolute, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { BuildFailure, Loader, Plugin } from "esbuild";
import { InputError } from "../support/errors.ts";
import { digest, listFolder, readScratch, remove, replaceFile, runtimeDir } from "../support/files.ts";
import { type Fingerprints, areUnchanged, notePackage } from "./packages.ts";
import { buildDir } from "./paths.ts";

const ORIGINS = "rollcall-etl/origins";
const KEEP_MS = 7 * 86_400_000;

export interface Compiled {
  bundle: string;
  /** Every file that went in, relative to the pipeline's folder. */
  modules: Record<string, { hash: string; imports: string[] }>;
  /** The files of npm packages that it imports, and the `package.json` of those and of all that they need. */
  packages: Fingerprints;
}

/** Bundles a pipeline and its tasks into one module, or finds that done already for the files as they are now. */
export async function compile(entry: string): Promise<Compiled> {
  const builds = join(runtimeDir(), "pipelines");
  const index = join(builds, `${digest(entry + buildDir)}.json`);
  const known = readScratch<Compiled>(index);
  if (known && isCurrent(known, dirname(entry))) return known;

  mkdirSync(builds, { recursive: true });
  for (const path of listFolder(builds).map((name) => join(builds, name))) {
    if (Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) > KEEP_MS) remove(path);
  }
  const compiled = await bundle(entry, builds);
  replaceFile(index, JSON.stringify(compiled));
  return compiled;
}

function isCurrent({ bundle, modules, packages }: Compiled, dir: string): boolean {
  const own = Object.entries(modules).map(([path, { hash }]) => [join(dir, path), hash]);
  return existsSync(bundle) && areUnchanged({ ...Object.fromEntries(own), ...packages });
}

async function bundle(entry: string, builds: string): Promise<Compiled> {
  const esbuild = await import("esbuild");
  const dir = dirname(entry);
  const hashes = new Map<string, string>();
  const packages: Compiled["packages"] = {};
  try {
    const { outputFiles, metafile } = await esbuild.build({
      entryPoints: [entry],
      absWorkingDir: dir,
      outfile: join(builds, "pipeline.mjs"),
      bundle: true,
      platform: "node",
      format: "esm",
      target: "node20",
      keepNames: true,
      sourcemap: "external",
      sourcesContent: false,
      metafile: true,
      write: false,
      logLevel: "silent",
      plugins: [externalPackages(packages), ownModules(hashes, dir)],
    });
    const [map, script] = outputFiles;
    const bundle = join(builds, `${digest(script.text + map.text)}.mjs`);
    replaceFile(`${bundle}.map`, map.text);
    replaceFile(bundle, script.text);
    const modules = [...hashes].map(([path, hash]) => {
      const imports = (metafile.inputs[path]?.imports ?? []).filter(({ external }) => !external);
      return [path, { hash, imports: imports.map(({ path }) => path) }];
    });
    return { bundle, modules: Object.fromEntries(modules), packages };
  } catch (error) {
    const [first] = (error as BuildFailure).errors ?? [];
    if (!first) throw error;
    throw new InputError(
      `${first.location ? `${join(dir, first.location.file)}:${first.location.line}` : entry}: ${first.text}`,
    );
  } finally {
    await esbuild.stop();
  }
}

/** Fingerprints the very bytes that are compiled, so an edit made meanwhile is not missed. */
function ownModules(hashes: Map<string, string>, dir: string): Plugin {
  const loaders: Record<string, Loader> = { ".ts": "ts", ".mts": "ts", ".cts": "ts", ".json": "json", ".txt": "text" };
  return {
    name: "modules",
    setup: (build) =>
      build.onLoad({ filter: /./ }, async ({ path }) => {
        const contents = readFileSync(path);
        const loader = loaders[extname(path)] ?? "js";
        hashes.set(relative(dir, path), digest(contents));
        // An import would turn CommonJS into a module. A file that does not parse is reported by the build itself.
        const alone = await build.esbuild
          .build({ stdin: { contents, loader }, metafile: true, write: false, logLevel: "silent" })
          .catch(() => undefined);
        const isModule = alone?.metafile.inputs["<stdin>"].format === "esm";
        return { contents: isModule ? `${contents}${notingExports(path, dir)}` : contents, loader };
      }),
  };
}

/** Ends a module, so that `origins.ts` learns which functions are its own. */
const notingExports = (path: string, dir: string): string => `
;import { noteExports as __noteExports } from "${ORIGINS}";
import * as __exports from ${JSON.stringify(`./${basename(path)}`)};
__noteExports(import.meta.url, ${JSON.stringify(relative(dir, path))}, __exports);
`;

/** The bundle lives outside the project, so packages are imported by their full paths. */
function externalPackages(packages: Compiled["packages"]): Plugin {
  const external = (path: string): { path: string; external: true } => ({
    path: pathToFileURL(path).href,
    external: true,
  });
  return {
    name: "packages",
    setup: (build) =>
      build.onResolve({ filter: /^[^./]/ }, async ({ path, resolveDir, kind, pluginData }) => {
        if (pluginData) return undefined;
        if (path === "rollcall-etl") return external(join(buildDir, "index.js"));
        if (path === ORIGINS) return external(join(buildDir, "origins.js"));
        const found = await build.resolve(path, { resolveDir, kind, pluginData: true });
        const [root] = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(found.path) ?? [];
        if (!root || !isAbsolute(root)) return undefined;
        packages[found.path] = digest(readFileSync(found.path));
        notePackage(root, packages);
        return external(found.path);
      }),
  };
}
