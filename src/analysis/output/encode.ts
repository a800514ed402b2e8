// A result's bytes in each format, a piece at a time.
import { createReadStream } from "node:fs";
import { quoteText } from "../../support/duckdb.ts";
import { scratchFile } from "../sql/frames.ts";
import { type Rows, eachColumn, streamTexts } from "../sql/rows.ts";
import { isNested, selecting } from "../sql/types.ts";
import { csvCell, jsonValue } from "./texts.ts";
import { workbookOf } from "./workbook.ts";

export const FORMATS = ["csv", "json", "parquet", "xlsx"] as const;
export type Format = (typeof FORMATS)[number];

export interface Piece {
  bytes: Buffer | string;
  rows: number;
}

export const encode = (rows: Rows, format: Format): AsyncGenerator<Piece> =>
  ({ csv, json, parquet, xlsx })[format](rows);

async function* csv(rows: Rows): AsyncGenerator<Piece> {
  const names = `(SELECT unnest([${rows.columns.map(({ name }) => quoteText(name)).join()}]) AS name)`;
  const header = await rows.database.rows<{ cell: string }>(
    `SELECT ${csvCell("name", "VARCHAR")} AS cell FROM ${names}`,
  );
  // The header waits for the first rows, so that a query that fails at once prints nothing.
  let pending = `${header.map(({ cell }) => cell).join()}\n`;
  for await (const lines of streamTexts(
    rows,
    `concat_ws(',', ${eachColumn(rows, (value, { type }) => csvCell(value, type)).join()})`,
  )) {
    yield { bytes: `${pending}${lines.join("\n")}\n`, rows: lines.length };
    pending = "";
  }
  yield { bytes: pending, rows: 0 };
}

/** JSON has no such numbers, but DuckDB writes them where they are inside a list or a struct. */
const NOT_FINITE = /("(?:[^"\\]|\\.)*")|-?(?:NaN|Infinity)/g;

async function* json(rows: Rows): AsyncGenerator<Piece> {
  const fields = eachColumn(
    rows,
    (value, { name, type }) => `${quoteText(`${JSON.stringify(name)}:`)} || ${jsonValue(value, type)}`,
  );
  const hasNested = rows.columns.some(({ type }) => isNested(type));
  let opening = "[";
  for await (const records of streamTexts(rows, `'{' || concat_ws(',', ${fields.join()}) || '}'`)) {
    const text = opening + records.join();
    const needsMending = hasNested && /NaN|Infinity/.test(text);
    yield {
      bytes: needsMending ? text.replace(NOT_FINITE, (_, quoted) => quoted ?? "null") : text,
      rows: records.length,
    };
    opening = ",";
  }
  yield { bytes: opening === "[" ? "[]\n" : "]\n", rows: 0 };
}

async function* parquet({ database, sql, columns }: Rows): AsyncGenerator<Piece> {
  const path = scratchFile(database);
  // A sum has 128 bits, which DuckDB would store as a rounded double.
  const list = selecting(columns, (value, { type }) => (/^U?HUGEINT$/.test(type) ? `${value}::BIGINT` : value));
  const { rowsChanged } = await database.connection.run(`COPY (SELECT ${list} FROM (${sql})) TO ${quoteText(path)}`);
  yield { bytes: "", rows: rowsChanged };
  for await (const bytes of createReadStream(path, { highWaterMark: 2 ** 20 })) yield { bytes, rows: 0 };
}

async function* xlsx(rows: Rows): AsyncGenerator<Piece> {
  yield await workbookOf(rows);
}
