import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../support/errors.ts";
import { type Loaded, loadPipeline } from "./load.ts";
import { type PipelineRef, knownPipelines } from "./locate.ts";
import { pipelineDirs } from "./paths.ts";

export const readsFrom = ({ pipeline: { upstream = {} } }: Loaded, { pipeline: { tables } }: Loaded): boolean =>
  tables.some(({ table }) => Object.values(upstream).includes(table.name));

/**
 * Every pipeline that could read from `first`: those beside it, those known by name, and those whose files have
 * `published` before. A name goes to the first that has it.
 */
export async function loadNeighbours(
  first: Loaded,
  published: string[],
  onFault: (file: string, error: unknown) => void,
): Promise<Loaded[]> {
  const named = [...knownPipelines()].map(([name, file]): PipelineRef => ({ name, file }));
  // A schedule may run from another folder. Only one named pipelines is sure to hold nothing else.
  const home = dirname(first.ref.file);
  const beside =
    home.endsWith("/pipelines") && !pipelineDirs().includes(home) ? [...knownPipelines([home]).values()] : [];
  const files = new Set([...published.filter((file) => existsSync(file)), ...beside, ...named.map(({ file }) => file)]);
  const byName = new Map([[first.pipeline.name, first]]);
  for (const file of files) {
    try {
      const loaded = await loadPipeline(named.find((ref) => ref.file === file) ?? { file });
      if (!byName.has(loaded.pipeline.name)) byName.set(loaded.pipeline.name, loaded);
    } catch (error) {
      onFault(file, error);
    }
  }
  return [...byName.values()];
}

/** The pipelines that read from `first`, however indirectly, each after all that it reads from. */
export function downstreamOf(first: Loaded, all: Loaded[]): Loaded[] {
  const finished = new Set<Loaded>();
  const visit = (loaded: Loaded, path: Loaded[]): void => {
    if (path.includes(loaded)) {
      const names = [...path.slice(path.indexOf(loaded)), loaded].map(({ pipeline }) => pipeline.name);
      throw new InputError(`These pipelines read from each other: ${names.join(" feeds ")}. Break the circle.`);
    }
    if (finished.has(loaded)) return;
    for (const reader of all.filter((other) => readsFrom(other, loaded))) visit(reader, [...path, loaded]);
    finished.add(loaded);
  };
  visit(first, []);
  return [...finished].reverse().slice(1);
}
