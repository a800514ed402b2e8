import { type RunRecord, jobLabel } from "../../runner/record.ts";
import { groupRows } from "../../support/frames.ts";
import { type Html, html } from "../../support/html.ts";
import { plural } from "../../support/text.ts";
import { badge, said, section, table } from "./basics.ts";

const UNFOLDED = 8;

const RESULTS = { block: "blocked", warn: "warned", hold: "held" };

/** A row for each check, however many jobs made it, with those that found something first. A long list is folded. */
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
  const list = (label: string, shown: typeof checks): Html => {
    const rows = shown.map(({ task, name, result, found }) => [
      badge(result),
      name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`),
      task,
      said(found.join("\n")),
    ]);
    return table(label, ["Result", "Check", "Task", ["Found", "prose"]], rows, "stacks");
  };
  const passed = checks.filter(({ found }) => found.length === 0);
  const others = checks.filter(({ found }) => found.length > 0);
  if (checks.length <= UNFOLDED) return checks.length > 0 && section("Checks", list("Checks", [...others, ...passed]));
  return section("Checks", [
    html`<div>${others.length > 0 && list("Checks", others)}</div>`,
    passed.length > 0 &&
      html`<details>
        <summary>${plural(passed.length, "check")} passed</summary>
        ${list("Passed", passed)}
      </details>`,
  ]);
}
