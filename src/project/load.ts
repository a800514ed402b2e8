import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import { type Step, planSteps } from "../dag/graph.ts";
import type { Pipeline } from "../dag/types.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { digest } from "../support/files.ts";
import { type Compiled, compile } from "./compile.ts";
import type { PipelineRef } from "./locate.ts";
import { originOf } from "./origins.ts";
import type { Fingerprints } from "./packages.ts";
import { engineCode } from "./paths.ts";
import { withPlaceAndCauses } from "./place.ts";

export interface Loaded {
  ref: PipelineRef;
  pipeline: Pipeline;
  steps: Step[];
  /** A fingerprint of the engine, the pipeline and all that it imports. It is the same in any copy of the project. */
  code: string;
  /** A fingerprint of some part of the definition, and of only the code that its functions can reach. */
  codeOf(definition: unknown): string;
}

/** Every npm package that a pipeline has brought into this process, as it was then. Node never loads one again. */
export const packagesLoaded: Fingerprints = {};

export async function loadPipeline(ref: PipelineRef): Promise<Loaded> {
  const compiled = await compile(ref.file);
  for (const [path, hash] of Object.entries(compiled.packages)) packagesLoaded[path] ??= hash;
  const url = pathToFileURL(compiled.bundle).href;
  const module = await import(url).catch((error: unknown) => {
    throw new InputError(withPlaceAndCauses(`${ref.file} failed as it loaded: ${messageOf(error)}`, error));
  });
  const pipeline = module.default as Pipeline | undefined;
  if (!Array.isArray(pipeline?.tasks)) {
    throw new InputError(`${ref.file} is not a pipeline. End it with: export default definePipeline({ … })`);
  }
  const fingerprint = (paths: Iterable<string>): string =>
    digest(
      [
        engineCode,
        ...Object.values(compiled.packages).sort(),
        ...[...paths].sort().map((path) => compiled.modules[path]?.hash),
      ].join(),
    );
  const codeOf = (definition: unknown): string => {
    const reached = new Set([basename(ref.file)]);
    const text = JSON.stringify(definition, (_, value: unknown) => {
      if (value instanceof RegExp) return String(value);
      if (typeof value !== "function") return value;
      const origin = originOf(url, value);
      for (const path of modulesReachedFrom(origin?.module, compiled)) reached.add(path);
      return origin ?? value.name;
    });
    return digest(text + fingerprint(reached));
  };
  return { ref, pipeline, steps: planSteps(pipeline), code: fingerprint(Object.keys(compiled.modules)), codeOf };
}

/** A function that a module exports can reach only what that module imports. Any other may have closed over anything. */
function modulesReachedFrom(home: string | undefined, { modules }: Compiled): Iterable<string> {
  if (!home) return Object.keys(modules);
  const reached = new Set([home]);
  for (const path of reached) for (const imported of modules[path]?.imports ?? []) reached.add(imported);
  return reached;
}
