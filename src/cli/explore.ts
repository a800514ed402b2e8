import { type Offered, answerUnprompted } from "../analysis/questions.ts";
import { withFrame } from "../analysis/sql/rows.ts";
import { UsageError, messageOf } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import { pipelineTables, publishedTables } from "../warehouse/read.ts";
import { formatTable, print, tell } from "./output.ts";
import { loadPublished } from "./published.ts";
import { type ResultOptions, deliverer, openingFor } from "./results.ts";

interface ExploreOptions extends ResultOptions {
  question?: string;
  questions?: boolean;
  param: Record<string, string>;
}

export async function explore(start: string | undefined, options: ExploreOptions): Promise<void> {
  const offered = await offeredQuestions(options.warehouse);
  if (options.questions) {
    if (offered.length === 0)
      return tell("No published pipeline has questions. Run one first, as in: rollcall run absence-england");
    const rows = offered.map(({ pipeline, question }) => [
      question.name,
      pipeline,
      Object.keys(question.prompts ?? {}).join(", "),
      question.title,
    ]);
    return print(formatTable(["Question", "Pipeline", "Parameters", "Answers"], rows));
  }
  if (options.question) {
    const deliver = deliverer(options);
    return withFrame(answerUnprompted(findQuestion(offered, options.question), options.param, tell), deliver);
  }
  if (!process.stdin.isTTY || !process.stdout.isTTY) {
    throw new UsageError(
      "explore needs a terminal for its menus. Without one, use --question NAME, or rollcall query.",
    );
  }
  await (await import("./console/menus.ts")).runConsole(start, offered, openingFor(options));
}

async function offeredQuestions(warehouse: string): Promise<Offered[]> {
  const offered: Offered[] = [];
  for (const pipeline of new Set(publishedTables(warehouse).map(({ manifest }) => manifest.pipeline))) {
    const loaded = await loadPublished(pipeline, warehouse).catch((error) =>
      tell(`The questions of ${pipeline} are left out. ${messageOf(error)}`),
    );
    const { tables } = pipelineTables(warehouse, pipeline);
    offered.push(...(loaded?.questions ?? []).map((question) => ({ pipeline, question, tables })));
  }
  return offered;
}

function findQuestion(offered: Offered[], name: string): Offered {
  const full = ({ pipeline, question }: Offered): string => `${pipeline}/${question.name}`;
  const matches = offered.filter((each) => each.question.name === name || full(each) === name);
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) throw new UsageError(`Several pipelines ask ${name}. Use ${matches.map(full).join(" or ")}.`);
  throw new UsageError(
    `No published pipeline has the question ${name}. ${suggest(
      name,
      offered.map(({ question }) => question.name),
    )}`,
  );
}
