import { InputError } from "../../support/errors.ts";
import type { SourceFile } from "../types.ts";
import type { Sources } from "./claim.ts";
import { type Finding, matchSources } from "./match.ts";
import { refusal } from "./problems.ts";

export { describeFile } from "./place.ts";
export { SAMPLE_FOLDER } from "./tree.ts";

export interface Listing {
  files: Record<string, SourceFile[]>;
  warnings: string[];
  /** What was taken for what. */
  notes: string[];
}

/** Finds every source's files, and how each is laid out. Whatever looks like data but will not be read is warned about. */
export async function findSources(dataDir: string, sources: Sources, finding: Finding = {}): Promise<Listing> {
  if (Object.keys(sources).length === 0) return { files: {}, warnings: [], notes: [] };
  const { files, warnings, notes, problems } = await matchSources(dataDir, sources, finding);
  if (problems.length > 0) throw new InputError(refusal(problems, dataDir, finding));
  return { files, warnings, notes };
}
