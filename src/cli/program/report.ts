import { type Command, Option } from "commander";
import * as option from "../options.ts";
import { PIPELINE, command, lazily } from "./command.ts";

export function addReportCommand(program: Command): void {
  command(
    program,
    "report",
    "write a pipeline's report as one HTML file, or its workbook",
    [
      "report attendance-weekly",
      'report attendance-weekly --param "school=Ash Primary" --out ash.html',
      "report attendance-weekly --param names=true --out pack.xlsx",
    ],
    option.warehouse(),
    option.param("set a parameter of the report, such as school; may be repeated"),
    option.out("where to write it: FILE.xlsx for the workbook, or - for stdout (default: NAME-report.html)"),
    new Option("--data <path>", "where a workbook looks names up (default: what the run read)").argParser(
      option.typedPath,
    ),
    option.overwrite(),
  )
    .argument("<pipeline>", PIPELINE)
    .action(lazily(() => import("../report.ts"), "report"));
}
