// What there is under --data, before anything is known of what it holds.
import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError, hasCode, messageOf } from "../../support/errors.ts";
import type { SourceFile } from "../types.ts";
import { DELTA_LOG, isDeltaTable, refusePartOfTable } from "./delta/paths.ts";
import { describeFile, isFile } from "./place.ts";

export { DELTA_LOG };

/** The subfolder of a data folder that holds a synthetic sample. It is never read together with other data. */
export const SAMPLE_FOLDER = "sample";
export const FORMATS = "Parquet, CSV, TSV, JSON Lines or xlsx";

const DATA_EXTENSION = /\.(parquet|pq|xls[xm]|(csv|tsv|psv|tab|txt|jsonl|ndjson|json)(\.gz)?)$/i;
const CLUTTER =
  /^([._]|~\$|(readme|licen[cs]e|notes|data-guidance)\b|rollcall\.ya?ml$)|\.(crc|md|pdf|html?|docx?|ini|db)$/i;

export const isDataPath = (path: string): boolean => DATA_EXTENSION.test(path);
export const isData = ({ path, delta }: SourceFile): boolean => Boolean(delta) || isDataPath(path);
export const isZip = (path: string): boolean => /\.zip$/i.test(path);
export const isWorkbook = (path: string): boolean => /\.xls.?$/i.test(path);
/** Often a CSV file or an xlsx under another name. The reader says how to save one that is not. */
export const isOldWorkbook = (path: string): boolean => /\.(xls|xlsb|ods)$/i.test(path);

/** A partition folder is data even when its column's name starts with an underscore. */
export const isClutter = (name: string): boolean => CLUTTER.test(name) && !/^_\w+=/.test(name);

/** The entries of a data folder that could hold data, the sample aside. One file or Delta table is its own entry. */
export function dataEntries(dataDir: string): string[] {
  if (isFile(dataDir)) return [basename(dataDir)];
  if (isDeltaTable(dataDir)) return ["."];
  refusePartOfTable(dataDir);
  return readFolder(dataDir).filter((entry) => entry !== SAMPLE_FOLDER);
}

function readFolder(folder: string): string[] {
  let entries: string[];
  try {
    entries = readdirSync(folder).sort();
  } catch (error) {
    const cause = hasCode(error, "ENOENT", "ENOTDIR") ? "it is not there" : messageOf(error);
    throw new InputError(
      `Cannot open the folder or file ${folder} (${cause}). Give a readable folder, file or zip as --data.`,
    );
  }
  if (entries.includes("_temporary")) {
    throw new InputError(`${folder} holds _temporary, so Spark has not finished writing it. Run again when it has.`);
  }
  return entries.filter((entry) => !isClutter(entry));
}

/** Every file at or under a path. Of a Delta table, only those that its log lists. */
export async function walk(dataDir: string, path: string, ancestors: string[] = []): Promise<SourceFile[]> {
  if (ancestors.length === 0 && isFile(dataDir)) return [describeFile(dataDir, path)];
  const full = join(dataDir, path);
  const stats = statSync(full, { throwIfNoEntry: false });
  if (!stats) throw new InputError(`${full} is a link to nothing, or has just been removed. Restore or delete it.`);
  if (!stats.isDirectory()) return stats.isFile() ? [describeFile(dataDir, path)] : [];
  if (isDeltaTable(full)) {
    const { files } = await (await import("./delta/index.ts")).readDeltaTable(full);
    return files.map(({ path: inner, delta }) => ({ ...describeFile(dataDir, join(path, inner)), delta }));
  }
  // Someone who gives their project's folder as --data means the export in it, and not the warehouse beside that.
  if (basename(path) === "node_modules" || existsSync(join(full, "_pipelines"))) return [];
  const real = realpathSync(full);
  return ancestors.includes(real)
    ? []
    : walkAll(
        dataDir,
        readFolder(full).map((entry) => join(path, entry)),
        [...ancestors, real],
      );
}

export async function walkAll(dataDir: string, paths: string[], ancestors: string[] = []): Promise<SourceFile[]> {
  const found: SourceFile[][] = [];
  for (const path of paths) found.push(await walk(dataDir, path, ancestors));
  return found.flat();
}

/** The same files, with each zip's entries in its place. */
export async function withZipsOpened(dataDir: string, files: SourceFile[]): Promise<SourceFile[]> {
  const found: SourceFile[][] = [];
  for (const file of files) {
    if (!isZip(file.path) || file.zip) {
      found.push([file]);
      continue;
    }
    const prefix = `${file.path}/`;
    const entries = await (await import("./unzip.ts")).listZip(dataDir, file, prefix);
    found.push(entries.filter(({ path }) => !path.slice(prefix.length).split("/").some(isClutter)));
  }
  return found.flat();
}
