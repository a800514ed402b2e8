import { type Step, parseInput, sourceNames } from "../dag/graph.ts";
import { loadPipeline } from "../project/load.ts";
import { formatTable, print } from "./output.ts";
import { locate } from "./run.ts";

export async function graph(nameOrFile: string, { format }: { format: "text" | "mermaid" }): Promise<void> {
  const { pipeline, steps } = await loadPipeline(locate(nameOrFile));
  print(format === "mermaid" ? asMermaid(sourceNames(pipeline), steps) : asText(steps));
}

function asText(steps: Step[]): string {
  const rows = steps.map(({ name, each, inputs }) => [
    name,
    `← ${[...each.map((input) => `each ${input}`), ...inputs].join(", ") || "nothing"}`,
  ]);
  return formatTable([], rows);
}

function asMermaid(sources: string[], steps: Step[]): string {
  // Numbered ids, because a name such as "end" is a Mermaid keyword.
  const names = [...sources, ...steps.map(({ name }) => name)];
  const id = (name: string): string => `n${names.indexOf(name)}`;
  const edges = (inputs: readonly string[], arrow: string, to: string): string[] =>
    [...new Set(inputs.map((input) => parseInput(input).from))].map((from) => `${id(from)} ${arrow} ${id(to)}`);
  const lines = [
    ...sources.map((name) => `${id(name)}[/"${name}"/]`),
    ...steps.map(({ name, table }) => (table ? `${id(name)}[("${name}")]` : `${id(name)}["${name}"]`)),
    ...steps.flatMap(({ name, each, inputs }) => [...edges(each, "-- each -->", name), ...edges(inputs, "-->", name)]),
  ];
  return ["flowchart LR", ...lines].join("\n  ");
}
