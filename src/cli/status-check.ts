import { scheduleIds } from "../queue/schedules.ts";
import { type Trouble, troubles } from "../queue/troubles.ts";
import { headline } from "../runner/webhook.ts";
import { InputError } from "../support/errors.ts";
import { plural, printable } from "../support/text.ts";
import { allHomes } from "../warehouse/layout.ts";
import type { Located, Printed } from "./options.ts";
import { colours, print, printJson } from "./output.ts";

/** For a monitor: the exit code says whether anything needs a person. */
export function check({ warehouse, json }: Located & Printed): void {
  const schedules = scheduleIds(warehouse).length;
  // A monitor pointed at the wrong folder, or at a disk that is not mounted, must not be told that all is well.
  if (schedules + allHomes(warehouse).length === 0) {
    throw new InputError(`${warehouse} has no schedules and no runs to check. Give the right folder as --warehouse.`);
  }
  const found = troubles(warehouse);
  if (json) printJson({ ok: found.length === 0, troubles: found });
  else if (found.length > 0) printTroubles(found);
  else print(`Nothing is overdue, failed or held (${plural(schedules, "schedule")}).`);
  if (found.length > 0) process.exitCode = 1;
}

export function printTroubles(found: Trouble[]): void {
  for (const trouble of found) {
    const { event, run } = trouble;
    const advice = event === "overdue" ? " Check that `rollcall serve` is running." : run ? ` (run ${run})` : "";
    print(`${colours.red("Attention:")} ${printable(headline(trouble) + advice)}`);
  }
}
