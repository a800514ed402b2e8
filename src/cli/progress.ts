import { isWrite } from "../dag/graph.ts";
import type { Observer } from "../runner/journal.ts";
import { type RunRecord, type TaskRecord, type TaskState, taskState } from "../runner/record.ts";
import { onceEach, printable } from "../support/text.ts";
import { progressColours as colours, tell } from "./output.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_MS = 100;

type Progress = Observer & { close(): void };

/** A live list of tasks on a terminal, and a line for each job anywhere else. */
export async function showProgress(): Promise<Progress> {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") {
    return {
      changed: () => {},
      progress: (line, level) => void (level !== "debug" && tell(line)),
      say: onceEach(tell),
      close: () => {},
    };
  }

  const { createLogUpdate } = await import("log-update");
  // With the cursor left showing, no way of dying can leave the terminal without one.
  const display = createLogUpdate(process.stderr, { showCursor: true });
  let run: RunRecord | undefined;
  let frame = 0;
  const draw = (): void => run && display(taskLines(run, SPINNER[frame++ % SPINNER.length]));
  const timer = setInterval(draw, FRAME_MS);
  const say = onceEach((line) => display.persist(printable(line)));
  return {
    changed(latest) {
      if (run && run !== latest) display.persist(taskLines(run, " "));
      run = latest;
    },
    progress: (line, level) => void (level === "warn" && say(line)),
    say,
    close() {
      clearInterval(timer);
      draw();
      display.done();
    },
  };
}

function taskLines({ tasks }: RunRecord, spinner: string): string {
  const marks: Record<TaskState, string> = {
    pending: colours.dim("·"),
    waiting: colours.dim("·"),
    running: colours.cyan(spinner),
    done: colours.green("✓"),
    skipped: colours.dim("✓"),
    failed: colours.red("✗"),
    cancelled: colours.yellow("–"),
  };
  const writes = tasks.filter(isWrite);
  const persist: TaskRecord = { name: "persist", after: [], jobs: writes.flatMap(({ jobs }) => jobs) };
  const rows = [...tasks.filter((task) => !writes.includes(task)), ...(writes.length > 0 ? [persist] : [])];
  const width = Math.max(...rows.map(({ name }) => name.length));
  const lines = rows.map((task) => {
    const finished = task.jobs.filter(({ state }) => state === "done" || state === "skipped").length;
    const skipped = task.jobs.filter(({ state }) => state === "skipped").length;
    const total = task === persist ? writes.length : task.jobs.length;
    const detail = [
      total > 1 ? `${finished}/${total}` : "",
      skipped > 0 ? `${total > 1 ? `${skipped} ` : ""}unchanged` : "",
    ];
    const text = detail.filter(Boolean).join(", ");
    return `${marks[taskState(task)]} ${text ? `${task.name.padEnd(width)}  ${colours.dim(text)}` : task.name}`;
  });
  return lines.join("\n");
}
