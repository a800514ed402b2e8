import { appendFileSync, closeSync, existsSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import pino, { type Logger } from "pino";

const LOG = "log.jsonl";

export const LOG_FORMAT = {
  timestamp: pino.stdTimeFunctions.isoTime,
  formatters: { level: (level: string) => ({ level }) },
};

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
export function openLog(runDir: string, run: string): { log: Logger; close(): void } {
  let descriptor: number | undefined;
  const write = (line: string): void => {
    try {
      appendFileSync((descriptor ??= openSync(join(runDir, LOG), "a")), line);
    } catch {
      // The disk is full, and the run will say so itself.
    }
  };
  const close = (): void => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
  return { log: pino({ ...LOG_FORMAT, base: { run } }, { write }), close };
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
