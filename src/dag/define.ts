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

  /** Adds a task that is one SELECT, with its inputs as tables and each parameter bound to `$name`. */
  sql<Name extends string>(
    name: Name,
    task: Pick<Task, "timeoutSeconds"> & {
      each?: readonly (keyof Known & string)[];
      inputs?: readonly (keyof Known & string)[];
      sql: string;
      checks?: Checks<DataFrame, Params>;
    },
  ): PipelineBuilder<Params, Known & Record<Name, DataFrame>>;

  /** Publishes a frame as a table. */
  persist(from: FrameName<Known>, table: Table): PipelineBuilder<Params, Known>;
}

type Definition = Omit<Pipeline, "params" | "sources" | "upstream" | "tasks" | "tables">;

/** Another pipeline's published table. A task is given it as a frame. */
export type TableSource = { table: string };

type Given<Sources> = { [Name in keyof Sources]: Sources[Name] extends TableSource ? DataFrame : Source };

export function definePipeline<
  Params extends z.ZodObject,
  SourceName extends string = never,
  Sources extends Record<string, SourceSpec | TableSource> = Record<SourceName, SourceSpec>,
>(definition: Definition & { params?: Params; sources?: Sources }): PipelineBuilder<z.output<Params>, Given<Sources>> {
  const sources: Pipeline["sources"] = {};
  const upstream: Record<string, string> = {};
  for (const [name, source] of Object.entries(definition.sources ?? {})) {
    if ("table" in source) upstream[name] = source.table;
    else sources[name] = source;
  }
  return extensible({
    ...definition,
    params: definition.params ?? z.object({}),
    sources,
    upstream,
    tasks: [],
    tables: [],
  });
}

function extensible<Builder>(pipeline: Pipeline): Builder {
  const task = (name: string, task: Partial<Task>): Builder =>
    extensible({ ...pipeline, tasks: [...pipeline.tasks, { each: [], inputs: [], ...task, name }] });
  return {
    ...pipeline,
    task,
    sql: task,
    persist: (from: string, table: Table) => extensible({ ...pipeline, tables: [...pipeline.tables, { table, from }] }),
  } as Builder;
}
