import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const LOG = "log.jsonl";

export type Level = "debug" | "info" | "warn" | "error";

export interface LogLine {
  level: string;
  time: string;
  run: string;
  task?: string;
  attempt?: number;
  /** It is a line that the task printed. */
  isPrinted?: boolean;
  msg: string;
}

/** Appends to a run's log. A log that cannot be written never fails the run. */
export function appendLog(runDir: string, run: string, level: Level, msg: string, fields: object = {}): void {
  const line = JSON.stringify({ level, time: new Date().toISOString(), run, ...fields, msg });
  try {
    appendFileSync(join(runDir, LOG), `${line}\n`);
  } catch {
    // The disk is full, and the run will say so itself.
  }
}

export function readLog(runDir: string): LogLine[] {
  const text = existsSync(join(runDir, LOG)) ? readFileSync(join(runDir, LOG), "utf8") : "";
  return text.split("\n").flatMap((line) => {
    try {
      return [JSON.parse(line) as LogLine];
    } catch {
      // The last line of a killed run may be torn.
      return [];
    }
  });
}
