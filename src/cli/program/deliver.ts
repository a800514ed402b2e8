import { type Command, Option } from "commander";
import { type Destination, parseDestination } from "../../deliver/destination.ts";
import * as option from "../options.ts";
import { PIPELINE, command, lazily } from "./command.ts";

const DESTINATION = "a folder, az://CONTAINER/PATH or postgres://USER@HOST/DATABASE?schema=NAME";

const addDestination = (text: string, earlier: Destination[] = []): Destination[] => [
  ...earlier,
  parseDestination(text, option.typedPath),
];

const contentOptions = (): Option[] => [
  new Option("--with-personal", "also deliver the tables that identify people, such as those with pupil keys"),
  new Option("--with-csv", "deliver a CSV beside each Parquet file"),
];

export const deliveryOptions = (): Option[] => [
  new Option("--deliver <destination>", `copy the tables to ${DESTINATION}; may be repeated`).argParser(addDestination),
  ...contentOptions(),
];

export function addDeliverCommand(program: Command): void {
  command(
    program,
    "deliver",
    "copy a pipeline's published tables to a folder, Azure or PostgreSQL",
    [
      "deliver attendance-weekly /mnt/reports --with-csv",
      "deliver attendance-weekly az://reports/attendance postgres://rollcall@db.example.org/trust",
    ],
    option.warehouse(),
    ...contentOptions(),
    new Option("--allow-older", "replace a newer version that is there, as after a rollback"),
    new Option("--forget", "deliver nothing, and stop showing the destination in `status`"),
    option.webhook(),
    option.json(),
  )
    .argument("<pipeline>", PIPELINE)
    .argument("<destination...>", DESTINATION, addDestination)
    .action(lazily(() => import("../deliver.ts"), "deliver"));
}
