import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { DataFrame, Series } from "nodejs-polars";
import type { ColumnType } from "../dag/source.ts";
import { dtypeOf } from "../sources/parquet/read.ts";
import { InputError, firstLineOf } from "../support/errors.ts";
import { findTable, publishedTables, scanTable } from "../warehouse/read.ts";
import { type Opening, scanFiles } from "./files.ts";

/** A table or file, in memory. See `Scanned` for the optional parts. */
export interface Dataset {
  name: string;
  frame: DataFrame;
  asRead?: DataFrame;
  isText?: boolean;
}

export async function openDataset(name: string, path: string, opening: Opening): Promise<Dataset> {
  const isTable = publishedTables(opening.warehouse).some((table) => table.name === name);
  if (!isTable && (existsSync(path) || /[./]/.test(name))) return readFile(path, opening);
  return { name, frame: scanTable(findTable(opening.warehouse, name)).collectSync() };
}

export async function readFile(path: string, opening: Opening): Promise<Dataset> {
  const { frame, asRead, isText } = await scanFiles(path, opening);
  try {
    return { name: basename(path), frame: frame.collectSync(), asRead: asRead?.collectSync(), isText };
  } catch (error) {
    throw new InputError(`${path} cannot be read (${firstLineOf(error)}). Export it again.`);
  }
}

export function typeOf(series: Series): ColumnType {
  const variant: string = dtypeOf(() => series.dtype)?.variant ?? "";
  if (/^U?Int/.test(variant)) return "integer";
  if (/^(Float|Decimal)/.test(variant)) return "number";
  return variant === "Date" ? "date" : variant === "Bool" ? "flag" : "text";
}

export const isNumeric = (series: Series): boolean => ["integer", "number"].includes(typeOf(series));
