import { type Description, describe } from "../dag/describe.ts";
import { loadPipeline } from "../project/load.ts";
import { knownPipelines } from "../project/locate.ts";
import { messageOf } from "../support/errors.ts";
import type { Printed } from "./options.ts";
import { formatTable, print, printJson, tell } from "./output.ts";
import { locate } from "./run.ts";

export async function list(nameOrFile: string | undefined, { json }: Printed): Promise<void> {
  if (nameOrFile) return (json ? printJson : printOne)(describe(await loadPipeline(locate(nameOrFile))));
  const pipelines: Description[] = [];
  for (const [name, file] of knownPipelines()) {
    await loadPipeline({ name, file }).then(
      (loaded) => pipelines.push({ ...describe(loaded), name }),
      (error) => tell(messageOf(error)),
    );
  }
  if (json) return printJson(pipelines);
  print(
    formatTable(
      ["Pipeline", "What it does"],
      pipelines.map(({ name, description }) => [name, description]),
    ),
  );
}

function printOne({ name, description, schedule, params, tables }: Description): void {
  print(`${name}: ${description}${schedule ? `\nDefault schedule: ${schedule}` : ""}\n`);
  print(
    formatTable(
      ["Parameter", "Values", "Default", "Meaning"],
      params.map((param) => [param.name, param.values, param.default, param.description]),
    ),
  );
  print(
    `\n${formatTable(
      ["Table", "One row per"],
      tables.map(({ name, grain }) => [name, grain]),
    )}`,
  );
}
