import { CommanderError } from "commander";
import { withPlaceAndCauses } from "../project/place.ts";
import { InputError, UsageError, explain } from "../support/errors.ts";
import { withoutSecrets } from "../support/secrets.ts";
import { printable } from "../support/text.ts";
import { buildProgram } from "./program/index.ts";

// A reader such as `head` may leave early. A run under way goes on without it.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

// A command that is left waiting on nothing has not succeeded.
process.once("beforeExit", () => (process.exitCode = 1));
void main();

async function main(): Promise<void> {
  try {
    await buildProgram().parseAsync();
  } catch (error) {
    process.exitCode = report(error);
  }
  // A client that is still trying to reach Redis would keep the process alive.
  process.stdout.write("", () => process.stderr.write("", () => process.exit()));
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isExpected = error instanceof InputError || error instanceof UsageError;
  const detail = !isExpected && process.env.ROLLCALL_DEBUG ? (error as Error).stack : undefined;
  const message = detail ?? (isExpected ? explain(error) : withPlaceAndCauses(explain(error), error));
  process.stderr.write(`${printable(withoutSecrets(message))}\n`);
  return error instanceof UsageError ? 2 : 1;
}
