import type { DataFrame } from "nodejs-polars";
import { sqlOverFrames } from "../analysis/sql/task.ts";
import type { Source } from "../dag/source.ts";
import type { Context, Task } from "../dag/types.ts";
import { InputError } from "../support/errors.ts";
import { pl } from "../support/polars.ts";
import { suggest } from "../support/suggest.ts";
import { asFrame, isArrays } from "./arrays.ts";

export async function runSqlTask(
  task: Task,
  args: unknown[],
  context: Context<Record<string, unknown>>,
  declared: string[],
): Promise<DataFrame> {
  const names = [...task.each, ...task.inputs];
  const tables = await Promise.all(args.map((arg, index) => tablesOf(names[index], arg)));
  const param = (name: string): unknown => {
    if (declared.includes(name)) return context.params[name] ?? null;
    if (name === "today" || name === "partition") return context[name] ?? null;
    throw new InputError(`Its SQL uses $${name}, which is not a parameter. ${suggest(name, declared)}`);
  };
  return sqlOverFrames(task.sql!, Object.fromEntries(tables.flat()), param);
}

async function tablesOf(name: string, arg: unknown): Promise<[string, DataFrame][]> {
  if (pl.DataFrame.isDataFrame(arg) || isArrays(arg)) return [[name, asFrame(arg, name)]];
  if (typeof (arg as Source).read === "function") return [[name, await readWhole(arg as Source)]];
  const frames = Object.entries(arg as Record<string, DataFrame>).filter(([, rows]) => !isArrays(rows));
  return frames.map(([frame, rows]) => [`${name}.${frame}`, rows]);
}

/** A value that could not be read would reach SQL as a null, and be left out of its sums unnoticed. */
async function readWhole(source: Source): Promise<DataFrame> {
  const { rows } = await source.read();
  const [bad] = rows.filter(pl.col("problem").isNotNull()).head(1).toRecords();
  if (!bad) return rows.drop("problem");
  throw new InputError(`${bad.source_file}, row ${bad.source_row}: ${bad.problem}. Correct it and run again.`);
}
