// Writes docs/tables/ from the pipelines' definitions. A test fails when the two differ.
import { readdirSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { Pipeline, Table } from "rollcall-etl";
import { describeParams } from "../src/dag/params.ts";

const markdownTable = (head: string[], rows: string[][]): string =>
  [head, head.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replace(/[|*]/g, "\\$&")).join(" | ")} |`)
    .join("\n");

const code = (text: string): string => text && `\`${text}\``;

function tableSection({ name, grain, key, partitionBy, personal, columns }: Table): string {
  const facts = [
    `One row per ${grain}.`,
    key.length > 0 && `Key: ${key.map(code).join(", ")}.`,
    partitionBy && `Partitioned by ${code(partitionBy)}.`,
    personal && "**Its rows identify people.**",
  ];
  const rows = Object.entries(columns).map(([column, [type, meaning]]) => [code(column), type, meaning]);
  return `## ${name}\n\n${facts.filter(Boolean).join(" ")}\n\n${markdownTable(["Column", "Type", "Meaning"], rows)}`;
}

export function referencePage(pipeline: Pipeline): string {
  const params = describeParams(pipeline).map((param) => [
    code(param.name),
    param.values,
    code(param.default),
    param.description,
  ]);
  const questions = (pipeline.questions ?? []).map(({ name, prompts = {}, title }) => [
    code(name),
    Object.keys(prompts).map(code).join(", "),
    title,
  ]);
  const sections = [
    `# ${pipeline.name}: reference`,
    `${pipeline.description}. This page is made from the pipeline's definition by \`npm run docs\`.`,
    `## Parameters\n\n${markdownTable(["Parameter", "Values", "Default", "Meaning"], params)}`,
    ...pipeline.tables.map(({ table }) => tableSection(table)),
    `## Named questions\n\n${markdownTable(["Question", "Parameters", "Answers"], questions)}`,
  ];
  return `${sections.join("\n\n")}\n`;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  for (const file of readdirSync("pipelines")) {
    const pipeline: Pipeline = (await import(new URL(`../pipelines/${file}`, import.meta.url).href)).default;
    writeFileSync(`docs/tables/${pipeline.name}.md`, referencePage(pipeline));
  }
}
