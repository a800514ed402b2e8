import { basename } from "node:path";
import { runSql } from "../analysis/sql/run.ts";
import { typedPath } from "./options.ts";
import { type ResultOptions, deliverer, openingFor } from "./results.ts";

export async function query(
  sql: string,
  options: ResultOptions & { file?: string; param: Record<string, string> },
): Promise<void> {
  const deliver = deliverer(options);
  const { file } = options;
  const files: Record<string, string> = file
    ? { file, [basename(file).replace(/\..*/, "").replace(/\W/g, "_") || "file"]: file }
    : {};
  await runSql(sql, { ...openingFor(options), files, resolvePath: typedPath }, deliver);
}
