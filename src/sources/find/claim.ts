// The files that are a source's by their names, or because the mapping file says so.
import { dirname, join } from "node:path";
import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { matchesPath, rulesOf, stemOfFile, takesFile } from "../layout/mapping/rules.ts";
import type { Mapping } from "../layout/mapping/schema.ts";
import { plainName } from "../layout/names.ts";
import type { SourceFile } from "../types.ts";
import { isFile } from "./place.ts";
import { dataEntries, isData, isDataPath, isOldWorkbook, isZip, walkAll, withZipsOpened } from "./tree.ts";

export type Sources = Record<string, SourceSpec>;

export interface Claims {
  /** Only the sources that have files. */
  claimed: Map<string, SourceFile[]>;
  /** Data files that are no source's yet. Their columns may say whose they are. */
  loose: SourceFile[];
  /** Files that are in no format that is read. */
  strange: SourceFile[];
  entries: string[];
  /** Entries that are named almost as a source is, such as a second download. They are not read. */
  lookalikes: string[];
  /** Every required source was found by its name at the top, or by the mapping file, so the rest of the folder is not searched. */
  isSettled: boolean;
}

export const isNamed = (entry: string, name: string): boolean =>
  [stemOfFile(entry), entry].some((text) => plainName(text) === plainName(name));

export function isLookalike(entry: string, sources: Sources): boolean {
  const names = Object.values(sources).flatMap(({ name }) => name ?? []);
  return (
    !names.some((name) => isNamed(entry, name)) &&
    names.some((name) => plainName(stemOfFile(entry)).includes(plainName(name)))
  );
}

export const hasFileRules = (mapping: Mapping | undefined, key: string): boolean =>
  rulesOf(mapping, key).some(({ files }) => files);

export const isIgnored = (path: string, mapping: Mapping | undefined): boolean =>
  mapping?.ignore.some((pattern) => matchesPath(pattern, path)) ?? false;

/** A zip often lies beside its own contents, so those in a folder are opened only as a `lastResort`. */
export async function claimFiles(
  dataDir: string,
  sources: Sources,
  mapping: Mapping | undefined,
  lastResort: boolean,
): Promise<Claims> {
  const isOneFile = isFile(dataDir);
  const isKept = ({ path }: SourceFile): boolean => !isIgnored(path, mapping);
  const opened = async (files: SourceFile[]): Promise<SourceFile[]> =>
    (await withZipsOpened(dataDir, files)).filter(isKept);
  const entries = dataEntries(dataDir).filter((entry) => !isIgnored(entry, mapping));
  let all: SourceFile[] | undefined;
  const everything = async (): Promise<SourceFile[]> => {
    if (all) return all;
    const files = await walkAll(dataDir, entries);
    all = isOneFile || lastResort ? await opened(files) : files.filter(isKept);
    return all;
  };
  const isReadable = (file: SourceFile): boolean =>
    isData(file) || (isOneFile && !file.zip) || (lastResort && isOldWorkbook(file.path));
  const claims: Claims = { claimed: new Map(), loose: [], strange: [], entries, lookalikes: [], isSettled: false };
  const spokenFor = new Set<string>();
  const claim = async (key: string, offered: SourceFile[]): Promise<void> => {
    const wanted = (files: SourceFile[]): SourceFile[] =>
      files.filter((file) => isKept(file) && !sources[key].ignore?.test(file.path));
    const hasData = wanted(offered).some(isReadable);
    const files = wanted(hasData ? offered : await opened(wanted(offered)));
    const data = files.filter((file) => isReadable(file) || (!hasData && isOldWorkbook(file.path)));
    if (data.length > 0) claims.claimed.set(key, data);
    const taken = new Set(data);
    claims.strange = claims.strange.concat(files.filter((file) => !taken.has(file)));
    for (const { path } of offered) spokenFor.add(path);
  };

  for (const [key, { name }] of Object.entries(sources)) {
    if (hasFileRules(mapping, key)) {
      const rules = rulesOf(mapping, key).filter(({ files }) => files);
      await claim(
        key,
        (await everything()).filter(({ path }) => rules.some((rule) => takesFile(rule, path))),
      );
    } else if (!name) {
      await claim(key, await everything());
    } else if (!(isOneFile && isZip(dataDir))) {
      await claim(
        key,
        await walkAll(
          dataDir,
          onlyOne(
            entries.filter((entry) => isNamed(entry, name)),
            name,
            dataDir,
          ),
        ),
      );
    }
  }
  claims.isSettled = Object.keys(sources).every((key) => sources[key].optional || claims.claimed.has(key));
  const read = new Set([...spokenFor].map((path) => path.split("/")[0]));
  if (claims.isSettled) claims.lookalikes = entries.filter((entry) => !read.has(entry) && isLookalike(entry, sources));
  const open = Object.keys(sources).filter((key) => !claims.claimed.has(key) && !hasFileRules(mapping, key));
  for (const key of claims.isSettled ? [] : open) {
    const { name } = sources[key];
    if (name)
      await claim(
        key,
        namedAtDepth(
          (await everything()).filter(({ path }) => !spokenFor.has(path)),
          name,
          dataDir,
        ),
      );
  }

  const isWorthALook = open.some((key) => sources[key].needs);
  const beside = (): Promise<SourceFile[]> =>
    walkAll(
      dataDir,
      entries.filter(
        (entry) =>
          isWorthALook &&
          isDataPath(entry) &&
          !claims.lookalikes.includes(entry) &&
          isFile(isOneFile ? dataDir : join(dataDir, entry)),
      ),
    );
  for (const file of await (claims.isSettled && !all ? beside() : everything())) {
    if (claims.lookalikes.includes(file.path.split("/")[0])) continue;
    if (spokenFor.has(file.path) || Object.values(sources).some(({ ignore }) => ignore?.test(file.path))) continue;
    claims[isReadable(file) ? "loose" : "strange"].push(file);
  }
  return claims;
}

function onlyOne(matches: string[], name: string, folder: string): string[] {
  if (matches.length <= 1) return matches;
  throw new InputError(
    `${folder} holds ${name} more than once: ${matches.join(", ")}. ` +
      `Keep one, or put them in a folder named ${name} to read them together.`,
  );
}

/** As in a zip of an export's folder, or a folder for each school. */
function namedAtDepth(files: SourceFile[], name: string, dataDir: string): SourceFile[] {
  // A zip that is all of the data may be named for one of its tables.
  const from = isFile(dataDir) && isZip(dataDir) ? 1 : 0;
  const roots = new Map<string, Set<string>>();
  const named = files.filter(({ path }) => {
    const parts = path.split("/");
    const depth = parts.findIndex((part, index) => index >= from && isNamed(part, name));
    const folder = dirname(parts.slice(0, depth + 1).join("/"));
    if (depth >= 0) roots.set(folder, (roots.get(folder) ?? new Set<string>()).add(parts[depth]));
    return depth >= 0;
  });
  for (const [folder, matches] of roots) onlyOne([...matches], name, from > 0 ? folder : join(dataDir, folder));
  return named;
}
