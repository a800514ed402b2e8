import { type Command, Option } from "commander";
import * as option from "../options.ts";
import { command, lazily } from "./command.ts";

export function addAnswerCommands(program: Command): void {
  command(
    program,
    "tables",
    "list the published tables, or one table's columns",
    ["tables", "tables fact_attendance_weekly"],
    option.warehouse(),
    option.json(),
  )
    .argument("[table]", "a table's name")
    .option("--path", "print only the folder of the current version, which no later run changes")
    .action(lazily(() => import("../tables.ts"), "tables"));
  const format = (): Option =>
    new Option("--format <format>", "default: by the name of --out, or else table").choices([
      "table",
      "csv",
      "json",
      "parquet",
      "xlsx",
    ]);
  const limit = (): Option =>
    new Option("--limit <n>", "rows to show as a table").argParser(option.positiveNumber).default(100);
  const saving = (): Option[] => [
    option.warehouse(),
    format(),
    option.out("save the result"),
    option.overwrite(),
    limit(),
  ];
  command(
    program,
    "query",
    "run SQL over the warehouse's tables, or over a file",
    ['query "SELECT * FROM attendance_anomalies" --out anomalies.xlsx', `query "SELECT count(*) FROM 'survey.csv'"`],
    ...saving(),
    option.readerParam(),
  )
    .argument("<sql>", "a SELECT statement")
    .option("--file <path>", "also offer this file, as the table `file` and under its own name", option.typedPath)
    .action(lazily(() => import("../query.ts"), "query"));
  command(
    program,
    "profile",
    "describe each column of a table or file",
    ["profile fact_attendance_weekly", "profile export.xlsx"],
    option.warehouse(),
    option.readerParam(),
    option.json(),
  )
    .argument("<table-or-file>", "a table's name, or the path of a file or a folder of files")
    .action(lazily(() => import("../profile.ts"), "profile"));
  command(
    program,
    "explore",
    "filter, group and chart from menus, or ask a pipeline's named questions",
    ["explore", "explore --questions", 'explore --question enrolments --param "authorities=Camden;Leeds"'],
    ...saving(),
    option.param("answer one of a question's prompts, or settle an ambiguous file; may be repeated"),
  )
    .argument("[table-or-file]", "where to start")
    .option("--questions", "list the named questions")
    .option("--question <name>", "answer one without prompts")
    .action(lazily(() => import("../explore.ts"), "explore"));
}
