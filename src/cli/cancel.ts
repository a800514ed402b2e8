import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { cancelFile, findRun } from "../runner/record.ts";
import { InputError } from "../support/errors.ts";
import type { Located } from "./options.ts";
import { print } from "./output.ts";

const WAIT_MS = 25_000;

export async function cancel(id: string, { warehouse }: Located): Promise<void> {
  let run = findRun(warehouse, id);
  if (run.state === "running") writeFileSync(cancelFile(warehouse, run), "");
  else throw new InputError(`Run ${run.id} is not running: it is recorded as ${run.state}.`);
  for (const deadline = Date.now() + WAIT_MS; run.state === "running" && Date.now() < deadline; await sleep(50)) {
    run = findRun(warehouse, run.id);
  }
  if (run.state === "running") return print(`Run ${run.id} has been asked to stop.`);
  if (run.version === run.id) {
    const stopped = run.state === "succeeded" ? "" : ", and was stopped while delivering";
    throw new InputError(
      `Run ${run.id} had already published${stopped}. Undo that with: rollcall rollback ${run.pipeline}`,
    );
  }
  print(`Run ${run.id} ${run.state === "cancelled" ? "is cancelled" : "has ended"}. The tables are as they were.`);
}
