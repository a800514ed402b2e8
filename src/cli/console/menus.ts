import { existsSync } from "node:fs";
import { type Dataset, findInput, loadDataset, withDataset } from "../../analysis/dataset.ts";
import { fileInput } from "../../analysis/inputs/files.ts";
import type { Opening } from "../../analysis/inputs/input.ts";
import { profileRows } from "../../analysis/profile.ts";
import type { Offered } from "../../analysis/questions.ts";
import type { Prompt } from "../../dag/answers.ts";
import { explain } from "../../support/errors.ts";
import { plural, printable } from "../../support/text.ts";
import { publishedTables } from "../../warehouse/read.ts";
import { typedPath } from "../options.ts";
import { colours, print, tell } from "../output.ts";
import { profileAsTable } from "../profile.ts";
import * as actions from "./actions.ts";
import { glance } from "./glance.ts";
import { isEscape, isInterrupt, pick, pickSeveral, type } from "./prompts.ts";

const [GLANCE_ROWS, PAGE_ROWS] = [10, 40];

const HELP = `Move with the arrow keys or type to narrow a list, and press Enter to choose.
Where there are boxes, Space ticks them. Escape goes back, and Ctrl-C quits.
You work on a copy in memory: nothing here changes the warehouse or your file.
Filters add up, and Undo takes back the last change of any kind.
"contains" and "starts with" ignore case. "≠" keeps rows where the value is missing.`;

type Menu = Record<string, () => unknown>;

const ALL = "All";
const LEAVE = Symbol("leave");

/** Offers a menu until an entry says to leave. A mistake is reported, and the menu comes back. */
async function loop(message: string, menu: () => Menu, onEscape?: typeof LEAVE): Promise<void> {
  for (let outcome: unknown; outcome !== LEAVE;) {
    const entries = menu();
    let chosen: string | undefined;
    try {
      chosen = await pick(message, Object.keys(entries));
      outcome = await entries[chosen]();
    } catch (error) {
      if (isInterrupt(error)) throw error;
      if (!isEscape(error)) tell(explain(error));
      else if (chosen === undefined) outcome = onEscape;
    }
  }
}

export async function runConsole(start: string | undefined, questions: Offered[], opening: Opening): Promise<void> {
  const tables = publishedTables(opening.warehouse).map(({ name }) => name);
  const open = async (name: string): Promise<void> =>
    work(await loadDataset(await findInput(name, typedPath(name), opening)), opening);
  const openFile = async (): Promise<void> => {
    const path = await type("Path of the file", (text) =>
      text && existsSync(typedPath(text)) ? undefined : "There is no such file.",
    );
    await work(await loadDataset(await fileInput(typedPath(path), opening)), opening);
  };
  try {
    if (start) await open(start);
    await loop("What would you like to do?", () => ({
      ...(questions.length > 0 && { "Ask a question": () => ask(questions, opening) }),
      ...(tables.length > 0 && { "Open a table": async () => open(await pick("Which table?", tables)) }),
      "Open a file": openFile,
      Help: () => print(HELP),
      Quit: () => LEAVE,
    }));
  } catch (error) {
    if (!isInterrupt(error)) throw error;
  }
}

async function ask(questions: Offered[], opening: Opening): Promise<void> {
  const { question, tables } = await pick(
    "Which question?",
    questions,
    (each) => `${each.question.title} (${each.pipeline})`,
  );
  const chosen: Record<string, string[]> = {};
  for (const [name, prompt] of Object.entries(question.prompts ?? {})) {
    const offered = prompt.choices(tables);
    if (offered.length === 0 && !prompt.optional) return tell("The published tables have nothing to answer that with.");
    chosen[name] = offered.length > 0 ? await choose(prompt, offered, prompt.default?.(offered, tables)) : [];
  }
  await work({ name: question.title, frame: question.answer(tables, chosen, tell) }, opening, PAGE_ROWS);
}

/** Nothing is chosen when the answer is to cover everything. */
async function choose({ label, many, optional }: Prompt, choices: string[], usual?: string): Promise<string[]> {
  const offered = usual === undefined ? choices : [usual, ...choices.filter((choice) => choice !== usual)];
  if (many) return optional && (await pick(label, [ALL, "Some of them"])) === ALL ? [] : pickSeveral(label, offered);
  const choice = await pick(label, optional ? [undefined, ...offered] : offered, (each) => each ?? ALL);
  return choice === undefined ? [] : [choice];
}

async function work(original: Dataset, { warehouse }: Opening, firstRows = GLANCE_ROWS): Promise<void> {
  const history: actions.Step[] = [];
  const current = (): Dataset =>
    history.length > 0 ? { name: original.name, frame: history.at(-1)!.frame } : original;
  const show = async (rows: number): Promise<void> => {
    const trail = [original.name, ...history.map(({ description }) => description)].join(" › ");
    print(
      `\n${colours.bold(printable(trail))}: ${plural(current().frame.height, "row")}\n${await glance(current().frame, rows)}\n`,
    );
  };
  const apply = (action: (dataset: Dataset) => Promise<actions.Step | void>) => async (): Promise<void> => {
    const step = await action(current());
    if (step && history.push(step)) await show(GLANCE_ROWS);
  };
  const showColumns = async (): Promise<actions.Step> => {
    const { frame } = current();
    const columns = await pickSeveral("Keep", frame.columns);
    return { description: plural(columns.length, "column"), frame: frame.select(...columns) };
  };

  await show(firstRows);
  await loop(
    "What next?",
    () => ({
      Filter: apply(actions.filter),
      Group: apply(actions.group),
      Sort: apply(actions.sort),
      ...(history.length > 0 && { Undo: () => (history.pop(), show(GLANCE_ROWS)) }),
      "Choose columns": apply(showColumns),
      "Missing values": apply(actions.missingValues),
      "Show more rows": () => show(PAGE_ROWS),
      Profile: async () => print(profileAsTable((await withDataset(current(), profileRows)).columns)),
      Chart: () => actions.chart(current(), warehouse),
      Save: () => actions.save(current(), warehouse),
      Help: () => print(HELP),
      Back: () => LEAVE,
    }),
    LEAVE,
  );
}
