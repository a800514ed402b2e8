import type { Command, Option } from "commander";

export const PIPELINE = "a pipeline's name, or the path of its file";
export const RUN = "a run's id or its last four characters, a pipeline's name for its latest run, or `latest`";

// Commands load only when they are called: a run should not wait for the dashboard's imports.
type Handler = (...args: never[]) => unknown;
export const lazily =
  <Name extends string>(load: () => Promise<Record<Name, Handler>>, name: Name) =>
  async (...args: unknown[]): Promise<void> =>
    void (await (await load())[name](...(args as never[])));

export function command(
  parent: Command,
  name: string,
  summary: string,
  examples: string[],
  ...options: Option[]
): Command {
  const added = parent.command(name).description(summary);
  for (const each of options) added.addOption(each);
  return added.addHelpText("after", `\nExamples:\n${examples.map((line) => `  rollcall ${line}`).join("\n")}`);
}
