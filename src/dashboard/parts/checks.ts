import { type RunRecord, jobLabel } from "../../runner/record.ts";
import { groupRows } from "../../support/frames.ts";
import type { Html } from "../../support/html.ts";
import { badge, said, section, table } from "./basics.ts";

const RESULTS = { block: "blocked", warn: "warned", hold: "held" };

/** A row for each check, however many jobs made it, with those that found something first. */
export function checksSection({ tasks, isHeld }: RunRecord): Html | false {
  const checks = tasks.flatMap(({ name: task, jobs }) => {
    const results = jobs.flatMap(({ partition, checks }) => checks.map((check) => ({ ...check, partition })));
    return [...groupRows(results, ({ name, severity }) => `${severity} ${name}`).values()].map((alike) => {
      const { name, severity } = alike[0];
      const found = alike.flatMap(({ partition, problems }) =>
        problems.map((problem) => (partition ? `${jobLabel(task, partition)}: ` : "") + problem.split("\n")[0]),
      );
      const result = found.length === 0 ? "passed" : severity === "hold" && !isHeld ? "warned" : RESULTS[severity];
      return { task, name, result, found };
    });
  });
  const rows = checks
    .sort((a, b) => Number(b.found.length > 0) - Number(a.found.length > 0))
    .map(({ task, name, result, found }) => [
      badge(result),
      name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
      task,
      said(found.join("\n")),
    ]);
  const list = table("Checks", ["Result", "Check", "Task", ["Found", "prose"]], rows, "stacks");
  return rows.length > 0 && section("Checks", list);
}
