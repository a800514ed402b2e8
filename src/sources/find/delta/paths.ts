import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, join, normalize, relative, resolve } from "node:path";
import { InputError } from "../../../support/errors.ts";

export const DELTA_LOG = "_delta_log";

export const isDeltaTable = (dir: string): boolean => existsSync(join(dir, DELTA_LOG));

/** A partition's folder also holds the files that the log has removed. */
export function refusePartOfTable(dir: string): void {
  for (let part = resolve(dir); basename(part).includes("="); part = dirname(part))
    if (isDeltaTable(dirname(part)))
      throw new InputError(
        `${dir} is part of a Delta table, and its files may include deleted rows. Name the table's folder, ${dirname(part)}.`,
      );
}

/** A log's paths are URIs. A `+` is itself, and so is a `%` that some writer left bare. */
export const decodePath = (uri: string): string =>
  uri.replace(/(%[\da-f]{2})+/gi, (escapes) => Buffer.from(escapes.replaceAll("%", ""), "hex").toString());

/** A path in a log, relative to the table's folder. One that leads out of the folder is never followed. */
export function pathWithin(table: string, uri: string): string {
  const decoded = decodePath(uri.replace(/^file:(\/\/(?=\/))?/, ""));
  const path = isAbsolute(decoded) ? relative(resolve(table), decoded) : normalize(decoded);
  if (!/^[a-z][\w+.-]*:\/\//i.test(uri.replace(/^file:/, "")) && !/^\.\.(\/|$)|\0/.test(path)) return path;
  throw new InputError(
    `${table} is a Delta table whose log names files outside its folder (absolute paths, as a shallow clone has). ` +
      "Make a deep clone, or export it as plain Parquet.",
  );
}
