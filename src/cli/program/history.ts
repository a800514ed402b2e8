import type { Command } from "commander";
import * as option from "../options.ts";
import { RUN, command, lazily } from "./command.ts";
import { runOptions } from "./pipelines.ts";

export function addHistoryCommands(program: Command): void {
  command(
    program,
    "status",
    "show the queue, workers, schedules and pipelines, or one run's tasks",
    ["status", "status latest", "status --check"],
    option.warehouse(),
    option.redis(),
    option.json(),
  )
    .argument("[run]", RUN)
    .option("--check", "exit 1 if a schedule is overdue, or a run or delivery failed or was held; needs no Redis")
    .action(lazily(() => import("../status.ts"), "status"));
  command(
    program,
    "runs",
    "list recent runs",
    ["runs", "runs attendance-weekly --limit 5"],
    option.warehouse(),
    option.redis().hideHelp(),
    option.json(),
  )
    .argument("[pipeline]", "only this pipeline's")
    .option("--limit <n>", "how many to show", option.positiveNumber, 20)
    .action(lazily(() => import("../runs.ts"), "runs"));
  command(
    program,
    "logs",
    "print a run's log",
    ["logs latest"],
    option.warehouse(),
    option.redis().hideHelp(),
    option.json(),
  )
    .argument("<run>", RUN)
    .action(lazily(() => import("../logs.ts"), "logs"));
  command(program, "retry", "run a failed run again, from the tasks that failed", ["retry latest"], ...runOptions())
    .argument("<run>", RUN)
    .action(lazily(() => import("../retry.ts"), "retry"));
  command(
    program,
    "cancel",
    "stop a run, leaving the tables as they were",
    ["cancel latest"],
    option.warehouse(),
    option.redis().hideHelp(),
  )
    .argument("<run>", RUN)
    .action(lazily(() => import("../cancel.ts"), "cancel"));
  command(
    program,
    "rollback",
    "put a pipeline's previous tables back",
    ["rollback attendance-weekly"],
    option.warehouse(),
    option.redis().hideHelp(),
  )
    .argument("<pipeline>", "a pipeline's name")
    .option("--to <run>", "the version to go to, if not the previous one")
    .action(lazily(() => import("../rollback.ts"), "rollback"));
}
