import { join } from "node:path";
import { describeDelivery } from "../deliver/state.ts";
import type { Forecast } from "../runner/dry-run.ts";
import { type RunRecord, jobLabel, runDuration } from "../runner/record.ts";
import { formatCount, plural, printable } from "../support/text.ts";
import type { Located, Printed } from "./options.ts";
import { colours, formatTable, print, printJson, shortPath, tell } from "./output.ts";

const MESSAGES_SHOWN = 12;

/** The first run is the one that was asked for, and the rest are downstream of it. */
export function printSummary(runs: RunRecord[], { warehouse, json }: Located & Printed): void {
  const [first, ...downstream] = runs;
  if (json) printJson(downstream.length > 0 ? { ...first, downstream } : first);
  for (const run of runs) {
    if (!json) printOutcome(run, warehouse);
    for (const error of run.isHeld ? run.errors : firstFew(run.errors)) tell(error);
    if (run.state === "failed" && !run.isHeld) tell(`Once that is put right, resume with: rollcall retry ${run.id}`);
  }
  if (!json) for (const run of runs) printOverruled(run);
}

function headlineOf(run: RunRecord): string {
  const took = `${runDuration(run)}${run.isSample ? ", on the synthetic sample" : ""} (run ${run.id})`;
  if (run.state === "succeeded" && run.only)
    return `Ran ${run.pipeline} as far as ${run.only} in ${took}. Nothing was published.`;
  if (run.version) {
    const what = run.version === run.id ? "Published" : "Nothing had changed for";
    const but =
      run.state === "succeeded" ? "" : `, but a delivery ${run.state === "failed" ? "failed" : "was cancelled"}`;
    return `${colours.green(`${what} ${run.pipeline}`)} in ${took}${colours.red(but)}`;
  }
  const what = run.isHeld ? "was held" : run.state === "failed" ? "failed" : "was cancelled";
  return `${colours.red(`${run.pipeline} ${what}`)} after ${took}. The tables are as they were.`;
}

/** Comes last, where it cannot scroll away. */
function printOverruled({ holds, version, pipeline }: RunRecord): void {
  if (!holds || !version) return;
  print(colours.bold(colours.red("\nWARNING: this was published, but an unattended run would have been held.")));
  print(`To undo it: rollcall rollback ${pipeline}`);
  for (const hold of holds) print(colours.bold(`Warning: ${printable(hold)}`));
}

function printOutcome(run: RunRecord, warehouse: string): void {
  const warnings = run.warnings.filter((warning) => !run.version || !run.holds?.includes(warning));
  const counts = Object.entries(run.counts).map(([label, count]) => [formatCount(count), label]);
  const tables = run.tables.map(({ name, rows }) => [shortPath(join(warehouse, name)), plural(rows, "row")]);
  const messages = [
    ...firstFew(warnings).map((warning) => `${colours.yellow("Warning:")} ${printable(warning)}`),
    ...run.notes.map((note) => `Note: ${printable(note)}`),
  ];
  const delivered = (run.deliveries ?? []).flatMap((each) => (each.error ? [] : printable(describeDelivery(each))));
  const indented = (rows: string[][], right: number): string =>
    rows.length ? formatTable([], rows, [right]).replace(/^/gm, "  ") : "";
  const parts = [headlineOf(run), indented(counts, 0), messages.join("\n"), indented(tables, 1), delivered.join("\n")];
  print(`\n${parts.filter(Boolean).join("\n\n")}`);
}

function firstFew(messages: string[]): string[] {
  const more = messages.length - MESSAGES_SHOWN;
  return more > 1 ? [...messages.slice(0, MESSAGES_SHOWN), `${more} more are in the run's log.`] : messages;
}

export function printForecast(forecasts: Forecast[]): void {
  print(
    formatTable(
      ["Task", "Would", "Why"],
      forecasts.map(({ task, partition, action, reason }) => [
        jobLabel(task, partition),
        action === "maybe" ? "maybe run" : action,
        reason,
      ]),
    ),
  );
}
