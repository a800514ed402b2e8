import type { DataFrame } from "nodejs-polars";
import type { Prompt, Question, Tables } from "../dag/answers.ts";
import { InputError, UsageError } from "../support/errors.ts";
import { offer, suggest } from "../support/suggest.ts";

export interface Offered {
  pipeline: string;
  question: Question;
  tables: Tables;
}

/** Answers a question from `--param` values, each of which must be among the choices that its prompt would offer. */
export function answerUnprompted(
  { question, tables }: Offered,
  given: Record<string, string>,
  note: (message: string) => void = () => {},
): DataFrame {
  const prompts = question.prompts ?? {};
  const stray = Object.keys(given).find((name) => !Object.hasOwn(prompts, name));
  if (stray)
    throw new UsageError(`${question.name} has no parameter ${stray}. ${suggest(stray, Object.keys(prompts))}`);

  const chosen = Object.entries(prompts).map(([name, prompt]) => {
    const offered = prompt.choices(tables);
    if (given[name])
      return [name, matching(name, prompt, offered, prompt.resolve?.(given[name], tables) ?? given[name])];
    // An empty value may be an unset shell variable, which must not widen the answer.
    if (given[name] === undefined) {
      const usual = prompt.default?.(offered, tables);
      if (usual !== undefined) note(`${prompt.label}: ${usual}. For another, add --param ${name}=…`);
      if (usual !== undefined || prompt.optional) return [name, usual === undefined ? [] : [usual]];
    }
    if (offered.length === 0)
      throw new InputError(`The published tables have nothing to answer ${question.name} with.`);
    throw new UsageError(`${question.name} needs --param ${name}=…: ${prompt.label}. ${offer(offered)}`);
  });
  return question.answer(tables, Object.fromEntries(chosen), note);
}

function matching(name: string, { many }: Prompt, offered: string[], typed: string): string[] {
  const find = (text: string): string | undefined =>
    offered.find((choice) => choice === text.trim()) ?? offered.find((choice) => loosely(choice) === loosely(text));
  // Some names have a comma in them, so commas separate only when every piece is a name.
  const splits = many ? [[typed], typed.split(",")] : [];
  const texts = splits.find((pieces) => pieces.every(find)) ?? (many ? typed.split(";") : [typed]);
  const unknown = texts.find((text) => !find(text));
  if (unknown !== undefined)
    throw new UsageError(`${unknown} is not a choice for ${name}. ${suggest(unknown, offered)}`);
  return texts.map((text) => find(text)!);
}

/** So that 2018/19 finds 2018-19, and camden finds Camden. */
const loosely = (text: string): string => text.toLowerCase().replace(/[\s/-]/g, "");
