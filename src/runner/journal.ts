import { onceEach } from "../support/text.ts";
import { type Level, appendLog } from "./log.ts";
import { type JobRecord, type RunRecord, runDir, saveRun } from "./record.ts";

const SAVE_MS = 250;

/** Someone following a run as it goes. */
export interface Observer {
  changed(run: RunRecord): void;
  /** A job's progress. */
  progress(line: string, level: Level): void;
  /** Something that the user should see even behind a live display. */
  say(line: string): void;
}

/** The one writer of a run's record. It shares the log with workers, which add what tasks print. */
export interface Journal {
  record: RunRecord;
  job(label: string, job: JobRecord, what: string, level?: Level): void;
  /** Says a thing once, however often it happens. */
  say(message: string): void;
  fail(message: string): void;
  close(): void;
}

export function openJournal(warehouse: string, record: RunRecord, observer: Observer): Journal {
  saveRun(warehouse, record);
  const dir = runDir(warehouse, record);
  const log = (level: Level, message: string, fields?: object): void =>
    appendLog(dir, record.id, level, message, fields);
  log("info", `${record.pipeline} started by ${record.trigger}, reading ${record.dataDir}`);
  let pendingSave: NodeJS.Timeout | undefined;
  const save = (): void => {
    clearTimeout(pendingSave);
    pendingSave = undefined;
    try {
      saveRun(warehouse, record);
    } catch {
      // With a full disk the last saved record stands, and reads as interrupted.
    }
  };

  return {
    record,
    job(label, job, what, level = "info") {
      log(level, what, { task: label, attempt: job.attempts });
      observer.progress(`${label} ${what}`, level);
      observer.changed(record);
      pendingSave ??= setTimeout(save, SAVE_MS);
    },
    say: onceEach((message) => {
      log("warn", message);
      observer.say(message);
    }),
    fail(message) {
      if (record.errors.includes(message)) return;
      record.errors.push(message);
      log("error", message);
    },
    close() {
      for (const warning of record.warnings) log("warn", warning);
      if (record.isHeld) for (const error of record.errors) log("error", error);
      log("info", record.state, record.counts);
      save();
    },
  };
}
