import { type Command, Option } from "commander";
import * as option from "../options.ts";
import { PIPELINE, command, lazily } from "./command.ts";
import { deliveryOptions } from "./deliver.ts";

export function addServiceCommands(program: Command): void {
  command(
    program,
    "worker",
    "compute tasks from the queue until stopped",
    ["worker --redis redis://queue-host:6379 --concurrency 2"],
    option.warehouse(),
    option.redis(),
    option.concurrency(),
  ).action(lazily(() => import("../worker.ts"), "worker"));
  command(
    program,
    "serve",
    "run a worker, the schedules and the dashboard until stopped",
    ["serve", "serve --host 0.0.0.0 --token SECRET"],
    option.warehouse(),
    option.redis(),
    option.concurrency(),
    option.webhook(),
  )
    .addOption(
      new Option("--host <address>", "any but loopback needs a token").env("ROLLCALL_HOST").default("127.0.0.1"),
    )
    .addOption(
      new Option("--port <n>", "0 picks a free one").env("ROLLCALL_PORT").argParser(option.wholeNumber).default(4780),
    )
    .addOption(new Option("--token <secret>", "the dashboard's password").env("ROLLCALL_TOKEN"))
    .addOption(
      new Option("--allow-host <names...>", "other host names that the dashboard is reached by").env(
        "ROLLCALL_ALLOW_HOST",
      ),
    )
    .action(lazily(() => import("../serve.ts"), "serve"));

  const schedule = command(program, "schedule", "add, list or remove schedules, which `serve` runs", [
    "schedule add attendance-weekly",
    "schedule list",
  ]);
  command(
    schedule,
    "add",
    "add a schedule, or replace the one with the same id",
    ['schedule add attendance-weekly --cron "0 6 * * 1" --data /srv/export'],
    option.data(),
    option.map(),
    option.param(),
    option.downstream(),
    ...deliveryOptions(),
    option.timeout(),
    option.wait(),
    option.warehouse(),
    option.redis(),
    option.webhook(),
    option.json(),
  )
    .argument("<pipeline>", PIPELINE)
    .option("--cron <pattern>", "minute hour day month weekday (default: the pipeline's own)")
    .option("--tz, --timezone <zone>", "the time zone of the pattern", "Europe/London")
    .option("--id <name>", "to keep several schedules of one pipeline (default: its name)")
    .action(lazily(() => import("../schedule.ts"), "add"));
  command(
    schedule,
    "list",
    "list the schedules and when they next fire",
    ["schedule list"],
    option.warehouse(),
    option.redis(),
    option.json(),
  ).action(lazily(() => import("../schedule.ts"), "list"));
  command(
    schedule,
    "remove",
    "remove a schedule",
    ["schedule remove attendance-weekly"],
    option.warehouse(),
    option.redis(),
  )
    .argument("<id>", "as `schedule list` shows it")
    .action(lazily(() => import("../schedule.ts"), "remove"));
}
