import { SourceMap } from "node:module";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { readScratch } from "../support/files.ts";

const BUNDLE_FRAME = /(file:\/\/\S+\/pipelines\/\w{24}\.mjs):(\d+):(\d+)/;
const CAUSES_SHOWN = 5;

/** The file and line of a pipeline's own code that an error came from. */
function placeOf(error: unknown): string | undefined {
  const [, url, line, column] = BUNDLE_FRAME.exec((error as Error | undefined)?.stack ?? "") ?? [];
  const payload = url && readScratch<ConstructorParameters<typeof SourceMap>[0]>(`${fileURLToPath(url)}.map`);
  if (!payload) return undefined;
  const entry = new SourceMap(payload).findEntry(Number(line) - 1, Number(column) - 1);
  if (!("originalSource" in entry)) return undefined;
  return `${resolve(dirname(fileURLToPath(url)), entry.originalSource)}:${entry.originalLine + 1}`;
}

/** What led to an error, nearest first. A failed connection has one cause for each address that it tried. */
export function causesOf(error: unknown): unknown[] {
  const chain = new Set([error]);
  for (const link of chain) {
    if (chain.size > CAUSES_SHOWN || !(link instanceof Error)) continue;
    if (link.cause != null) chain.add(link.cause);
    if (link instanceof AggregateError) for (const each of link.errors) chain.add(each);
  }
  return [...chain].slice(1);
}

/** A message followed by where in the user's code its error came from, and by the error's causes. */
export function withPlaceAndCauses(message: string, error: unknown): string {
  const placed = (text: string, place?: string): string => (place ? `${text} (at ${place})` : text);
  const causes = causesOf(error).flatMap((cause) => {
    const text = cause instanceof Error ? cause.message : String(cause);
    return text && !message.includes(text) ? `Caused by: ${placed(text, placeOf(cause))}` : [];
  });
  return [placed(message, placeOf(error)), ...causes].join("\n");
}
