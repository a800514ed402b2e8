import { statSync } from "node:fs";
import { join } from "node:path";
import type { SourceFile } from "../types.ts";

export const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

/** Where a file's bytes are on disk: for an entry of a zip, the zip. `dataDir` may itself be one file. */
export const diskPath = (dataDir: string, { path, zip }: Pick<SourceFile, "path" | "zip">): string =>
  isFile(dataDir) ? dataDir : join(dataDir, zip?.path ?? path);

export function describeFile(dataDir: string, path: string): SourceFile {
  const { size, mtimeNs, ctimeNs } = statSync(diskPath(dataDir, { path }), { bigint: true });
  // A copy can keep a file's size and mtime, but nothing can set its ctime.
  return { path, size: Number(size), stamp: `${size}-${mtimeNs}-${ctimeNs}` };
}

export const isUnchanged = (dataDir: string, file: SourceFile): boolean =>
  describeFile(dataDir, file.zip?.path ?? file.path).stamp === file.stamp;

/** Whether several jobs may each read a stretch of a file. */
export const mayCutUp = (file: SourceFile): boolean => !file.zip;
