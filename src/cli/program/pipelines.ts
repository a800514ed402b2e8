import { type Command, Option } from "commander";
import * as option from "../options.ts";
import { PIPELINE, command, lazily } from "./command.ts";
import { deliveryOptions } from "./deliver.ts";

export const runOptions = (): Option[] => [
  option.warehouse(),
  option.redis(),
  new Option("--no-worker", "leave the computing to `rollcall worker` processes"),
  option.concurrency(),
  option.timeout(),
  option.wait().default(30),
  new Option("--unattended", "nobody is watching, as under cron: a doubtful loss of data is held, not published"),
  option.webhook(),
  option.json(),
];

export function addPipelineCommands(program: Command): void {
  command(
    program,
    "run",
    "run a pipeline and publish its tables",
    ["run attendance-weekly", "run attendance-weekly --data /srv/export --param yearGroup=at-the-time"],
    option.data(),
    option.map(),
    option.param(),
    option.downstream(),
    ...deliveryOptions(),
    ...runOptions(),
  )
    .argument("<pipeline>", PIPELINE)
    .option("--force", "recompute everything, even what is unchanged")
    .addOption(
      new Option("--only <task>", "run as far as this task, show its output, and publish nothing").conflicts([
        "downstream",
        "deliver",
      ]),
    )
    .option("--dry-run", "say what would run and why, and change nothing")
    .addOption(new Option("--trigger <text>").default("command").hideHelp())
    .action(lazily(() => import("../run.ts"), "run"));
  command(
    program,
    "list",
    "list the pipelines, or one pipeline's parameters and tables",
    ["list", "list attendance-weekly"],
    option.json(),
  )
    .argument("[pipeline]", PIPELINE)
    .action(lazily(() => import("../list.ts"), "list"));
  command(program, "graph", "show a pipeline's tasks and what each needs", ["graph attendance-weekly --format mermaid"])
    .argument("<pipeline>", PIPELINE)
    .addOption(new Option("--format <format>", "how to draw it").choices(["text", "mermaid"]).default("text"))
    .action(lazily(() => import("../graph.ts"), "graph"));
  command(program, "init", "start a project with a small pipeline of your own", ["init", "init my-project"])
    .argument("[dir]", "where to put it (default: here)", option.typedPath)
    .action(lazily(() => import("../init.ts"), "init"));
}
