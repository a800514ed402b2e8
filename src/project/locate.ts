import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { UsageError } from "../support/errors.ts";
import { listFolder } from "../support/files.ts";
import { suggest } from "../support/suggest.ts";
import { pipelineDirs } from "./paths.ts";

/** How a run asked for its pipeline. With a name, a worker on another host finds its own copy. */
export interface PipelineRef {
  name?: string;
  file: string;
}

const SCRIPT = /(?<!\.d|\.test)\.m?[tj]s$/;

/** Each pipeline's file, by name. */
export function knownPipelines(dirs = pipelineDirs()): Map<string, string> {
  const entries = dirs.toReversed().flatMap((dir) =>
    listFolder(dir)
      .filter((file) => SCRIPT.test(file))
      .map((file) => [file.replace(SCRIPT, ""), join(dir, file)] as const),
  );
  return new Map(entries.sort(([a], [b]) => (a < b ? -1 : Number(a > b))));
}

export function locatePipeline(nameOrFile: string): PipelineRef {
  const known = knownPipelines();
  const file = known.get(nameOrFile);
  if (file) return { name: nameOrFile, file };
  if (!SCRIPT.test(nameOrFile)) {
    throw new UsageError(`There is no pipeline ${nameOrFile}. ${suggest(nameOrFile, [...known.keys()])}`);
  }
  if (statSync(nameOrFile, { throwIfNoEntry: false })?.isFile()) return { file: resolve(nameOrFile) };
  throw new UsageError(`There is no file ${resolve(nameOrFile)}. Give a pipeline's name, or the path of its file.`);
}

/** This process's own copy of a pipeline that another has named. */
export const ownCopy = ({ name, file }: PipelineRef): PipelineRef => ({
  name,
  file: (name && knownPipelines().get(name)) || file,
});
