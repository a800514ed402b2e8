import { InputError } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import { sourceSpec } from "./source.ts";
import type { Table } from "./table.ts";
import type { Pipeline, Task } from "./types.ts";

/** A node of the graph: a task, with the tables that it `writes` in parts, or the writing of one table. */
export type Step = Pick<Task, "name" | "each" | "inputs"> & {
  /** The steps that must finish first. */
  after: string[];
} & ({ task: Task; writes: { frame: string; table: Table }[]; table?: undefined } | { table: Table; task?: undefined });

// Names become folders and links.
const NAME = /^[a-z][\w-]*$/i;

const PERSIST = "persist:";

/** Whether a step, known only by its name, writes a table. */
export const isWrite = ({ name }: { name: string }): boolean => name.startsWith(PERSIST);

/** Splits `task.frame`. */
export function parseInput(input: string): { from: string; frame?: string } {
  const dot = input.indexOf(".");
  return dot < 0 ? { from: input } : { from: input.slice(0, dot), frame: input.slice(dot + 1) };
}

export const sourceNames = ({ sources, upstream }: Pipeline): string[] => Object.keys({ ...sources, ...upstream });

/** A step and all that it needs, in their order. */
export function stepsUpTo(last: string, steps: Step[]): Step[] {
  const needed = new Set([last]);
  for (const { name, after } of steps.toReversed()) if (needed.has(name)) for (const each of after) needed.add(each);
  return steps.filter(({ name }) => needed.has(name));
}

/** A pipeline's steps, each after all that it needs. Refuses a pipeline that cannot run. */
export function planSteps(pipeline: Pipeline): Step[] {
  const refuse = (problem: string): InputError => new InputError(`The pipeline ${pipeline.name} ${problem}`);
  const inputNames = [...sourceNames(pipeline), ...pipeline.tasks.map(({ name }) => name)];
  const problem = definitionProblem(pipeline, inputNames);
  if (problem) throw refuse(problem);

  const after = (name: string, inputs: readonly string[]): string[] => {
    const producers = [...new Set(inputs.map((input) => parseInput(input).from))];
    const unknown = producers.find((from) => !inputNames.includes(from));
    if (unknown !== undefined) throw refuse(`has no ${unknown}, which ${name} takes. ${suggest(unknown, inputNames)}`);
    return producers.filter((from) => !sourceNames(pipeline).includes(from));
  };
  const steps: Step[] = [
    ...pipeline.tasks.map((task) => {
      const { name, each, inputs } = task;
      const writes = pipeline.tables.flatMap(({ table, from: input }) => {
        const { from, frame = "" } = parseInput(input);
        return table.inParts && from === name ? [{ frame, table }] : [];
      });
      return { name, each, inputs, task, writes, after: after(name, [...each, ...inputs]) };
    }),
    ...pipeline.tables.map(({ table, from }) => {
      return { name: PERSIST + table.name, each: [], inputs: [from], table, after: after(table.name, [from]) };
    }),
  ];

  const byName = new Map(steps.map((step) => [step.name, step]));
  const ordered = new Set<Step>();
  const visit = (step: Step, path: string[]): void => {
    if (ordered.has(step)) return;
    if (path.includes(step.name)) {
      throw refuse(`has a cycle: ${[...path.slice(path.indexOf(step.name)), step.name].join(" needs ")}.`);
    }
    for (const name of step.after) visit(byName.get(name)!, [...path, step.name]);
    ordered.add(step);
  };
  for (const step of steps) visit(step, []);
  return [...ordered];
}

function definitionProblem(pipeline: Pipeline, inputNames: string[]): string | undefined {
  const { upstream = {} } = pipeline;
  const tables = pipeline.tables.map(({ table }) => table);
  const tableNames = tables.map(({ name }) => name);
  const partitionColumns = tables.flatMap(({ partitionBy }) => partitionBy ?? []);
  const odd = [pipeline.name, ...inputNames, ...tableNames, ...partitionColumns].find((name) => !NAME.test(name));
  if (odd !== undefined) return `uses the name "${odd}". Start with a letter, and use only letters, digits, - and _.`;
  for (const names of [inputNames, tableNames]) {
    const repeated = names.find((name, index) => names.indexOf(name) !== index);
    if (repeated) return `uses the name ${repeated} twice. Rename one.`;
  }
  for (const [name, spec] of Object.entries(pipeline.sources)) {
    const issue = sourceSpec.safeParse(spec).error?.issues[0];
    if (issue) return `has a fault in its source ${name}, at ${issue.path.join(".")}: ${issue.message}.`;
  }
  for (const { name, run, sql, each } of pipeline.tasks) {
    if (!run === !sql) return `must give its task ${name} either run or sql.`;
    const whole = each.find((input) => Object.hasOwn(upstream, input));
    if (whole) return `takes each of ${whole} in ${name}, but a published table comes whole. List it under inputs.`;
  }
  const own = Object.values(upstream).find((name) => tableNames.includes(name));
  if (own) return `reads ${own} and also publishes it. Rename the table that it publishes.`;
  for (const { name, key, partitionBy, columns } of tables) {
    const stray = [...key, ...(partitionBy ? [partitionBy] : [])].find((column) => !Object.hasOwn(columns, column));
    if (stray) return `keys or partitions ${name} by ${stray}, which is not among its columns.`;
  }
  return undefined;
}
