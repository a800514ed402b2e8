import type { DataFrame } from "nodejs-polars";
import { z } from "zod";
import type { Source, SourceSpec } from "./source.ts";
import type { Table } from "./table.ts";
import type { Checks, Context, Output, Pipeline, Task } from "./types.ts";

type Piece<Result> = Result extends Map<string, infer Frames> ? Frames : Result;

/** The inputs that a task offers to later ones: `name`, and `name.frame` for each frame it names. */
type Offers<Name extends string, Frames> = Record<Name, Frames> &
  (Frames extends DataFrame ? unknown : { [Key in keyof Frames & string as `${Name}.${Key}`]: Frames[Key] });

type Arguments<Known, Names extends readonly unknown[]> = Names extends readonly [
  infer First extends keyof Known,
  ...infer Rest,
]
  ? [Known[First], ...Arguments<Known, Rest>]
  : [];

type FrameName<Known> = { [Name in keyof Known]: Known[Name] extends DataFrame ? Name : never }[keyof Known] & string;

/** A pipeline, with the methods that extend it. `Known` maps each input name to what a task receives for it. */
export interface PipelineBuilder<Params, Known> extends Pipeline {
  /** Adds a task. `run` is called with the `each` inputs, then the `inputs`, then the context. */
  task<
    Name extends string,
    Result extends Output,
    const Each extends readonly (keyof Known & string)[] = [],
    const Inputs extends readonly (keyof Known & string)[] = [],
  >(
    name: Name,
    task: Pick<Task, "per" | "timeoutSeconds" | "cache"> & {
      each?: Each;
      inputs?: Inputs;
      run: (
        ...args: [...Arguments<Known, Each>, ...Arguments<Known, Inputs>, Context<Params>]
      ) => Result | Promise<Result>;
      checks?: Checks<NoInfer<Result>, Params>;
    },
  ): PipelineBuilder<Params, Known & Offers<Name, Piece<Result>>>;

  /** Publishes a frame as a table. */
  persist(from: FrameName<Known>, table: Table): PipelineBuilder<Params, Known>;
}

type Definition = Omit<Pipeline, "params" | "sources" | "tasks" | "tables">;

export function definePipeline<Params extends z.ZodObject, SourceName extends string = never>(
  definition: Definition & { params?: Params; sources?: Record<SourceName, SourceSpec> },
): PipelineBuilder<z.output<Params>, Record<SourceName, Source>> {
  const { params = z.object({}), sources = {} } = definition;
  return extensible({ ...definition, params, sources, tasks: [], tables: [] });
}

function extensible<Builder>(pipeline: Pipeline): Builder {
  return {
    ...pipeline,
    task: (name: string, task: Partial<Task> & Pick<Task, "run">) =>
      extensible({ ...pipeline, tasks: [...pipeline.tasks, { each: [], inputs: [], ...task, name }] }),
    persist: (from: string, table: Table) => extensible({ ...pipeline, tables: [...pipeline.tables, { table, from }] }),
  } as Builder;
}
