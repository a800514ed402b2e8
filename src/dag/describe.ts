import { type Step, parseInput, sourceNames } from "./graph.ts";
import { type ParamDescription, describeParams } from "./params.ts";
import type { Pipeline } from "./types.ts";

/** A pipeline without its code, as `list --json` gives it. */
export interface Description extends Pick<Pipeline, "name" | "description" | "schedule" | "upstream"> {
  params: ParamDescription[];
  sources: string[];
  /** With the sources that each reads itself. */
  steps: { name: string; after: string[]; sources: string[] }[];
  tables: { name: string; grain: string; personal?: boolean }[];
}

export function describe({ pipeline, steps }: { pipeline: Pipeline; steps: Step[] }): Description {
  const { name, description, schedule, upstream } = pipeline;
  const sources = sourceNames(pipeline);
  const reads = ({ each, inputs }: Step, source: string): boolean =>
    [...each, ...inputs].some((input) => parseInput(input).from === source);
  return {
    name,
    description,
    schedule,
    params: describeParams(pipeline),
    sources,
    upstream,
    steps: steps.map((step) => ({
      name: step.name,
      after: step.after,
      sources: sources.filter((source) => reads(step, source)),
    })),
    tables: pipeline.tables.map(({ table: { name, grain, personal } }) => ({ name, grain, personal })),
  };
}
