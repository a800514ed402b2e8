// A file, or a folder of them, that has no declared columns.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { claimFiles } from "../../sources/find/claim.ts";
import { isDeltaTable, refusePartOfTable } from "../../sources/find/delta/paths.ts";
import { describeFile } from "../../sources/find/place.ts";
import { FORMATS, isZip } from "../../sources/find/tree.ts";
import type { SourceFile } from "../../sources/types.ts";
import { InputError, UsageError } from "../../support/errors.ts";
import { listFolder } from "../../support/files.ts";
import { deltaInput } from "./delta.ts";
import type { Input, Opening } from "./input.ts";
import { parquetRows } from "./parquet.ts";
import { ANY_TABLE, constantsOf, readThroughReader } from "./reader.ts";

/** The message leaves the address out, as it may hold a key. */
export function refuseAddress(path: string): void {
  if (/^[a-z][a-z\d+.-]*:\/\//i.test(path))
    throw new UsageError(
      "query, profile and explore read only local files. Copy it here first, or run a pipeline on it.",
    );
}

export async function fileInput(path: string, opening: Opening): Promise<Input> {
  if (!existsSync(path)) throw new InputError(`There is no file ${path}. Check the path.`);
  if (statSync(path).isFile() && !isZip(path))
    return inputOf(path, dirname(path), [describeFile(dirname(path), basename(path))], opening);
  if (isDeltaTable(path)) return deltaInput(path);
  const { claimed, strange } = await claimFiles(path, { all: ANY_TABLE }, undefined, false);
  const files = claimed.get("all");
  if (!files) throw new InputError(`${path} holds no ${FORMATS} file. Check the path.`);
  for (const file of strange) opening.warn(`${file.path} was not read, because it is not named as ${FORMATS}.`);
  return inputOf(path, path, files, opening);
}

/** The files that match a path in which `*` is any part of a name, and `**` any depth of folders. */
export async function patternInput(pattern: string, opening: Opening): Promise<Input> {
  const parts = pattern.split(sep);
  const first = parts.findIndex((part) => part.includes("*"));
  if (first < 0 || existsSync(pattern)) return fileInput(pattern, opening);
  const base = parts.slice(0, first).join(sep) || sep;
  refusePartOfTable(base);
  const files = matching(base, parts.slice(first)).map((path) => describeFile(base, relative(base, path)));
  if (files.length === 0) throw new InputError(`No file matches ${pattern}. Check the path.`);
  return inputOf(pattern, base, files, opening);
}

function matching(path: string, [part, ...rest]: string[]): string[] {
  if (part === undefined) return statSync(path, { throwIfNoEntry: false })?.isFile() ? [path] : [];
  if (isDeltaTable(path))
    throw new InputError(`${path} is a Delta table, whose files include deleted rows. Name the folder itself.`);
  const below = listFolder(path).filter((name) => !name.startsWith("."));
  if (part === "**")
    return [...matching(path, rest), ...below.flatMap((name) => matching(join(path, name), [part, ...rest]))];
  const form = new RegExp(
    `^${part.replace(/[^*\w]/gu, (other) => `\\u{${other.codePointAt(0)!.toString(16)}}`).replaceAll("*", ".*")}$`,
    "su",
  );
  return below.filter((name) => form.test(name)).flatMap((name) => matching(join(path, name), rest));
}

function inputOf(label: string, dataDir: string, files: SourceFile[], { params, warn }: Opening): Input {
  // Parquet has types of its own, and is left on disk until a query says which columns it needs.
  if (files.every(({ path, zip, delta }) => /\.(parquet|pq)$/i.test(path) && !zip && !delta)) {
    const parts = files.map((file) => ({ path: join(dataDir, file.path), constants: constantsOf(file) }));
    return { label, files: parts.map(({ path }) => path), open: (database) => parquetRows(database, parts) };
  }
  return {
    label,
    files: [],
    open: (database, wanted) => readThroughReader(database, label, files, { dataDir, params, warn }, wanted?.asRead),
  };
}
