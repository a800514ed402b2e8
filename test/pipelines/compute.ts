import { pl, recordsOf, stack } from "rollcall-etl";
import { parseParams } from "../../src/dag/params.ts";
import { todayOf } from "../../src/dag/today.ts";
import { stackPieces } from "../../src/runner/arrays.ts";
import { withClock } from "../../src/runner/reads.ts";
import { findSources } from "../../src/sources/find/find.ts";
import { splitSource } from "../../src/sources/find/split.ts";
import { openSource } from "../../src/sources/open.ts";
import { scratch, write } from "../support/cli.ts";

export const csv = (header, rows) => `${[header, ...rows].join("\n")}\n`;

/**
 * Calls a pipeline's tasks and checks on some files in this process, in a tenth of the time that a run takes. The checks
 * take an `earlier` result for what is published.
 */
export async function compute(pipeline, files, given = {}, earlier) {
  const [dataDir, params] = [write(scratch(), files), parseParams(pipeline, given)];
  const listing = await findSources(dataDir, pipeline.sources, { params });
  const said = { counts: {}, warnings: [], notes: [], holds: [] };
  const clocked = (context) => withClock(context, { params, today: todayOf(params) }, {});
  const context = {
    params,
    count: (label, amount) => (said.counts[label] = (said.counts[label] ?? 0) + amount),
    warn: (message) => said.warnings.push(message),
    note: (message) => said.notes.push(message),
  };
  const open = (name, slices) => openSource(pipeline.sources[name], slices, { ...context, dataDir });
  const pieces = {};
  const frameOf = (input, partition) => {
    const [task, name] = input.split(".");
    const own = pieces[task].filter(([key]) => partition === undefined || key === partition);
    if (own.length === 0) throw new Error(`${task} found no rows, so there is nothing to publish.`);
    const outputs = own.map(([, frames]) => frames);
    if (pl.DataFrame.isDataFrame(outputs[0])) return stack(outputs);
    const named = (name) =>
      stackPieces(
        outputs.map((frames) => frames[name]),
        name,
      );
    return name ? named(name) : Object.fromEntries(Object.keys(outputs[0]).map((name) => [name, named(name)]));
  };
  const whole = (input) =>
    listing.files[input]
      ? open(
          input,
          listing.files[input].map((file) => ({ file })),
        )
      : frameOf(input);
  async function jobsOf({ each }) {
    if (each.length === 0) return [[undefined, []]];
    if (listing.files[each[0]])
      return (await splitSource(dataDir, listing.files[each[0]])).map(({ key, slices }) => [
        key,
        [open(each[0], slices)],
      ]);
    const partitions = [...new Set(pieces[each[0].split(".")[0]].map(([key]) => key))].sort();
    return partitions.map((key) => [key, each.map((input) => frameOf(input, key))]);
  }

  for (const task of pipeline.tasks) {
    pieces[task.name] = [];
    for (const [partition, own] of await jobsOf(task)) {
      const output = await task.run(...own, ...task.inputs.map(whole), clocked({ ...context, partition }));
      const checking = clocked({ published: (name) => earlier?.tables(name) });
      const problems = (severity) =>
        (task.checks?.[severity] ?? []).flatMap((check) => check(output, params, checking));
      if (problems("block").length > 0) throw new Error(problems("block").join("\n"));
      said.warnings.push(...problems("warn"));
      said.holds.push(...problems("hold"));
      pieces[task.name].push(...(output instanceof Map ? output : [[partition, output]]));
    }
  }
  function tables(name) {
    const { table, from } = pipeline.tables.find(({ table }) => table.name === name);
    const rows = frameOf(from).select(...Object.keys(table.columns));
    return table.key.length > 0 ? rows.sort(table.key, false, true) : rows;
  }
  const table = (name, where = {}) =>
    recordsOf(tables(name)).filter((row) => Object.entries(where).every(([column, value]) => row[column] === value));
  return { ...said, tables, table };
}
