import { readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import type { ReaderParams, SourceSpec } from "../../dag/source.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { plainName } from "../layout/names.ts";
import type { SourceFile } from "../types.ts";
import { describeFile } from "./place.ts";

export { describeFile };

/** The subfolder of a data folder that holds a synthetic sample. It is never read together with other data. */
export const SAMPLE_FOLDER = "sample";

const DATA_EXTENSION = /\.(parquet|pq|xls[xm]|(csv|tsv|psv|tab|txt|jsonl|ndjson|json)(\.gz)?)$/i;
const CLUTTER = /^([._]|~\$|(readme|licen[cs]e|notes|data-guidance)\b)|\.(crc|md|pdf|html?|docx?|ini|db)$/i;
const FORMATS = "Parquet, CSV, TSV, JSON Lines or xlsx";

export interface Listing {
  files: Record<string, SourceFile[]>;
  warnings: string[];
  /** What was taken for what. */
  notes: string[];
}

export interface Finding {
  /** By default, rollcall.yaml beside the data. */
  mapFile?: string;
  params?: ReaderParams;
  /** Where the secret for hashed keys is kept. */
  warehouse?: string;
  /** Makes no secret where there is none yet. */
  isDryRun?: boolean;
}

/** Finds every source's files. Whatever looks like data but will not be read is warned about. */
export function findSources(dataDir: string, sources: Record<string, SourceSpec>, _options: Finding = {}): Listing {
  const listing: Listing = { files: {}, warnings: [], notes: [] };
  if (Object.keys(sources).length === 0) return listing;
  const entries = dataEntries(dataDir);
  const names = Object.values(sources).flatMap(({ name }) => (name ? [plainName(name)] : []));
  for (const entry of entries) {
    const stem = stemOf(entry);
    if (!names.includes(stem) && names.some((name) => stem.includes(name))) {
      listing.warnings.push(`${entry} was not read. To include it, put a source's files in a folder of its name.`);
    }
  }
  for (const [key, spec] of Object.entries(sources)) {
    const paths = entriesFor(spec, entries, dataDir)
      .flatMap((entry) => walk(dataDir, entry, []))
      .filter((path) => !spec.ignore?.test(path));
    for (const path of paths.filter((path) => !DATA_EXTENSION.test(path))) {
      listing.warnings.push(`${path} was not read, because it is not named as ${FORMATS}.`);
    }
    listing.files[key] = paths.filter((path) => DATA_EXTENSION.test(path)).map((path) => describeFile(dataDir, path));
    if (listing.files[key].length > 0) continue;
    if (!spec.optional) throw notFound(spec, dataDir, spec.name && paths.length === 0 ? entries : paths);
    if (spec.optional === "quietly") continue;
    listing.warnings.push(`No ${spec.name ?? key} was found in ${dataDir}. Going on without it.`);
  }
  return listing;
}

/** The entries of a data folder that could hold data, the sample aside. */
export function dataEntries(dataDir: string): string[] {
  return readFolder(dataDir).filter((entry) => entry !== SAMPLE_FOLDER);
}

const stemOf = (entry: string): string => plainName(entry.replace(/(\.snappy|\.zstd|\.gz)?\.\w+(\.gz)?$/i, ""));

function entriesFor({ name }: SourceSpec, entries: string[], dataDir: string): string[] {
  if (!name) return entries;
  const matches = entries.filter((entry) => [stemOf(entry), plainName(entry)].includes(plainName(name)));
  if (matches.length <= 1) return matches;
  throw new InputError(
    `${dataDir} holds ${name} more than once: ${matches.join(", ")}. ` +
      `Keep one, or put them in a folder named ${name} to read them together.`,
  );
}

function readFolder(folder: string): string[] {
  let entries: string[];
  try {
    entries = readdirSync(folder).sort();
  } catch (error) {
    throw new InputError(`Cannot open the folder ${folder} (${messageOf(error)}). Give a readable folder as --data.`);
  }
  if (entries.includes("_temporary")) {
    throw new InputError(`${folder} holds _temporary, so Spark has not finished writing it. Run again when it has.`);
  }
  if (entries.includes("_delta_log")) {
    throw new InputError(`${folder} is a Delta table, whose files include deleted rows. Export it as plain Parquet.`);
  }
  // A partition folder is data even when its column's name starts with an underscore.
  return entries.filter((entry) => !CLUTTER.test(entry) || /^_\w+=/.test(entry));
}

function walk(dataDir: string, path: string, ancestors: string[]): string[] {
  const full = join(dataDir, path);
  const stats = statSync(full, { throwIfNoEntry: false });
  if (!stats) throw new InputError(`${full} is a link to nothing, or has just been removed. Restore or delete it.`);
  if (!stats.isDirectory()) return stats.isFile() ? [path] : [];
  const real = realpathSync(full);
  if (ancestors.includes(real)) return [];
  return readFolder(full).flatMap((entry) => walk(dataDir, join(path, entry), [...ancestors, real]));
}

function notFound({ name }: SourceSpec, dataDir: string, present: string[]): InputError {
  const wanted = name ? `a file or folder named ${name}` : "files";
  const shown = present.slice(0, 12).map((path) => basename(path));
  return new InputError(
    `No ${name ?? "data"} in ${dataDir}. Looked for ${wanted} in ${FORMATS} format, ` +
      `and found ${shown.join(", ") || "nothing"}. Put the export there, or point --data at it.`,
  );
}
