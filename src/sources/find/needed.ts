// Which of a remote folder's files could be read, so that the other tables of a lake need not be fetched.
import { MAPPING_FILES, findMapping } from "../layout/mapping/load.ts";
import { matchesPath, rulesOf } from "../layout/mapping/rules.ts";
import { type Sources, hasFileRules, isIgnored, isLookalike, isNamed } from "./claim.ts";
import { DELTA_LOG, SAMPLE_FOLDER, isClutter, isDataPath } from "./tree.ts";

/** `dir` holds what has been fetched. Until the mapping file is there, it is all that is asked for. */
export async function neededPaths(
  paths: string[],
  dir: string,
  { sources, mapFile }: { sources: Sources; mapFile?: string },
): Promise<{ paths: string[]; warnings: string[] }> {
  const mappingFiles = mapFile ? [] : paths.filter((path) => MAPPING_FILES.includes(path));
  const mapping = await findMapping(dir, sources, mapFile);
  if (mappingFiles.length > 0 && !mapping) return { paths: mappingFiles, warnings: [] };

  const topOf = (path: string): string => path.split("/")[0];
  const isTelling = (part: string): boolean => part === DELTA_LOG || part === "_temporary";
  const isHidden = (path: string): boolean => !path.split("/").some(isTelling) && path.split("/").some(isClutter);
  const offered = paths.filter((path) => topOf(path) !== SAMPLE_FOLDER && !isHidden(path) && !isIgnored(path, mapping));
  const entries = [...new Set(offered.map(topOf))];
  const keys = Object.keys(sources);
  const byName = keys.filter((key) => !hasFileRules(mapping, key));
  const entriesOf = (key: string): string[] => entries.filter((entry) => isNamed(entry, sources[key].name ?? ""));
  const isFound = (key: string): boolean =>
    Boolean(sources[key].name && (sources[key].optional || entriesOf(key).length > 0));
  if (!byName.every(isFound) || entries.includes(DELTA_LOG))
    return { paths: [...mappingFiles, ...offered], warnings: [] };

  const named = new Set(byName.flatMap(entriesOf));
  const patterns = keys.flatMap((key) => rulesOf(mapping, key).flatMap(({ files = [] }) => files));
  const mayBeLoose = byName.some((key) => sources[key].needs && entriesOf(key).length === 0);
  const isNeeded = (path: string): boolean =>
    named.has(topOf(path)) ||
    isTelling(topOf(path)) ||
    patterns.some((pattern) => matchesPath(pattern, path)) ||
    (mayBeLoose && path === topOf(path) && isDataPath(path) && !isLookalike(path, sources));
  const needed = offered.filter(isNeeded);
  const fetched = new Set(needed.map(topOf));
  const left = entries.filter((entry) => !fetched.has(entry) && isLookalike(entry, sources));
  return {
    paths: [...mappingFiles, ...needed],
    warnings: left.map(
      (entry) => `${entry} was not read. To include it, put a source's files in a folder of its name.`,
    ),
  };
}
