import { type Command, Option } from "commander";
import * as option from "../options.ts";
import { PIPELINE, command, lazily } from "./command.ts";

export function addInspectCommand(program: Command): void {
  command(
    program,
    "inspect",
    "show what a pipeline makes of some data, and every problem with it",
    ["inspect attendance-weekly --data marks.csv", "inspect attendance-weekly --data export.zip --write"],
    option.data(),
    option.map(),
    option.readerParam(),
    new Option("--write", "save a commented mapping file to start from"),
    option.json(),
    option.warehouse(),
  )
    .argument("<pipeline>", PIPELINE)
    .action(lazily(() => import("../inspect.ts"), "inspect"));
}
