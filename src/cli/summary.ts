import { join } from "node:path";
import type { Forecast } from "../runner/dry-run.ts";
import { type RunRecord, jobLabel, runDuration } from "../runner/record.ts";
import { formatCount, plural, printable } from "../support/text.ts";
import type { Located, Printed } from "./options.ts";
import { colours, formatTable, print, printJson, shortPath, tell } from "./output.ts";

const MESSAGES_SHOWN = 12;

export function printSummary(run: RunRecord, { warehouse, json }: Located & Printed): void {
  if (json) printJson(run);
  else printOutcome(run, warehouse);
  for (const error of run.isHeld ? run.errors : firstFew(run.errors)) tell(error);
  if (run.state === "failed" && !run.isHeld) tell(`Once that is put right, resume with: rollcall retry ${run.id}`);
}

function headlineOf(run: RunRecord): string {
  const took = `${runDuration(run)}${run.isSample ? ", on the synthetic sample" : ""} (run ${run.id})`;
  if (run.state === "succeeded") {
    const what = run.version === run.id ? "Published" : "Nothing had changed for";
    return `${colours.green(`${what} ${run.pipeline}`)} in ${took}`;
  }
  const what = run.isHeld ? "was held" : run.state === "failed" ? "failed" : "was cancelled";
  return `${colours.red(`${run.pipeline} ${what}`)} after ${took}. The tables are as they were.`;
}

/** Comes last, where it cannot scroll away. */
function overruled({ holds, version, pipeline }: RunRecord): string {
  if (!holds || !version) return "";
  return [
    colours.bold(colours.red("WARNING: this was published, but an unattended run would have been held.")),
    `To undo it: rollcall rollback ${pipeline}`,
    ...holds.map((hold) => colours.bold(`Warning: ${printable(hold)}`)),
  ].join("\n");
}

function printOutcome(run: RunRecord, warehouse: string): void {
  const warnings = run.warnings.filter((warning) => !run.version || !run.holds?.includes(warning));
  const counts = Object.entries(run.counts).map(([label, count]) => [formatCount(count), label]);
  const tables = run.tables.map(({ name, rows }) => [shortPath(join(warehouse, name)), plural(rows, "row")]);
  const messages = [
    ...firstFew(warnings).map((warning) => `${colours.yellow("Warning:")} ${printable(warning)}`),
    ...run.notes.map((note) => `Note: ${printable(note)}`),
  ];
  const indented = (rows: string[][], right: number): string =>
    rows.length ? formatTable([], rows, [right]).replace(/^/gm, "  ") : "";
  const parts = [headlineOf(run), indented(counts, 0), messages.join("\n"), indented(tables, 1), overruled(run)];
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
