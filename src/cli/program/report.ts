import type { Command } from "commander";
import * as option from "../options.ts";
import { PIPELINE, command, lazily } from "./command.ts";

export function addReportCommand(program: Command): void {
  command(
    program,
    "report",
    "write a pipeline's report as one HTML file",
    ["report attendance-weekly"],
    option.warehouse(),
    option.out("where to write it, or - for stdout (default: NAME-report.html)"),
    option.overwrite(),
  )
    .argument("<pipeline>", PIPELINE)
    .action(lazily(() => import("../report.ts"), "report"));
}
