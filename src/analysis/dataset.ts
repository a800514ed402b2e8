import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { DataFrame, Series } from "nodejs-polars";
import type { ColumnType } from "../dag/source.ts";
import { pl } from "../support/polars.ts";
import { findTable, publishedTables } from "../warehouse/read.ts";
import { fileInput, refuseAddress } from "./inputs/files.ts";
import { type Input, type Opened, type Opening, withInputs } from "./inputs/input.ts";
import { publishedInput } from "./inputs/published.ts";
import { collectFrame } from "./sql/frames.ts";
import { type Rows, eachColumn, withFrame } from "./sql/rows.ts";
import { asKind } from "./sql/types.ts";

/** A table or file, in memory. See `Opened` for the optional parts. */
export interface Dataset {
  name: string;
  frame: DataFrame;
  asRead?: DataFrame;
  isText?: boolean;
}

/** A published table of that name, or else the file or folder at `path`. */
export async function findInput(name: string, path: string, opening: Opening): Promise<Input> {
  refuseAddress(name);
  const isTable = publishedTables(opening.warehouse).some((table) => table.name === name);
  if (!isTable && (existsSync(path) || /[./]/.test(name))) return fileInput(path, opening);
  return publishedInput(findTable(opening.warehouse, name));
}

export const nameOf = ({ label }: Input): string => basename(label);

export const withOpened = <Result>(input: Input, work: (opened: Opened) => Promise<Result>): Promise<Result> =>
  withInputs([input], async (database) => work(await input.open(database, { asRead: true })));

export const loadDataset = (input: Input): Promise<Dataset> =>
  withOpened(input, async (opened) => ({
    name: nameOf(input),
    frame: await frameOfRows(opened),
    asRead: opened.asRead && (await frameOfRows(opened.asRead)),
    isText: opened.isText,
  }));

export function withDataset<Result>(dataset: Dataset, work: (opened: Opened) => Promise<Result>): Promise<Result> {
  const { frame, asRead, isText } = dataset;
  return withFrame(frame, (rows) =>
    asRead ? withFrame(asRead, (written) => work({ ...rows, asRead: written, isText })) : work(rows),
  );
}

/** In the five types, which are all that the console's steps know. Anything else becomes text. */
async function frameOfRows(rows: Rows): Promise<DataFrame> {
  const picks = eachColumn(rows, (value, { type }) => (type === "UBIGINT" ? value : asKind(value, type)));
  const list = picks.map((pick, index) => `${pick} AS c${index}`).join();
  const frame = await collectFrame(rows.database, `SELECT ${list} FROM (${rows.sql})`);
  return pl.DataFrame(frame.getColumns().map((series, index) => series.alias(rows.columns[index].name)));
}

export function typeOf(series: Series): ColumnType {
  const variant: string = series.dtype.variant;
  if (/^U?Int/.test(variant)) return "integer";
  if (/^(Float|Decimal)/.test(variant)) return "number";
  return variant === "Date" ? "date" : variant === "Bool" ? "flag" : "text";
}

export const isNumeric = (series: Series): boolean => ["integer", "number"].includes(typeOf(series));
