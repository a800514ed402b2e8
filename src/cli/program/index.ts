import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { packageRoot } from "../../project/paths.ts";
import { withoutSecrets } from "../../support/secrets.ts";
import * as option from "../options.ts";
import { addAnswerCommands } from "./answers.ts";
import { addDeliverCommand } from "./deliver.ts";
import { addHistoryCommands } from "./history.ts";
import { addInspectCommand } from "./inspect.ts";
import { addPipelineCommands } from "./pipelines.ts";
import { addReportCommand } from "./report.ts";
import { addServiceCommands } from "./service.ts";

export function buildProgram(): Command {
  const { version } = JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8"));
  const program = new Command("rollcall")
    .description("Turns source files into a Parquet warehouse that any tool can read.")
    .version(version)
    .exitOverride()
    // A mistyped flag is echoed with its value.
    .configureOutput({ outputError: (text, write) => write(withoutSecrets(text)) })
    .hook("preSubcommand", (_, called) => option.refuseSwallowedFlags(called))
    .addHelpText("after", "\nStart with: rollcall run attendance-weekly");
  addPipelineCommands(program.commandsGroup("Pipelines:"));
  addInspectCommand(program);
  addHistoryCommands(program.commandsGroup("Runs:"));
  addServiceCommands(program.commandsGroup("Running unattended:"));
  addAnswerCommands(program.commandsGroup("Reading the warehouse:"));
  addReportCommand(program);
  addDeliverCommand(program);
  return program;
}
