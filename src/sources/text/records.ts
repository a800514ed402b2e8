import { CsvError, parse } from "csv-parse/sync";

export interface Records {
  rows: string[][];
  /** The line that each row starts on, from 0. */
  lines: number[];
  /** The line after the last row. */
  endLine: number;
  /** The line of a row whose quote is still open where the text ends. */
  unclosedAt?: number;
}

/** The forgiving, slower parser: any line end, padding around quotes, and quotes inside bare fields. */
export function parseRecords(text: string, delimiter: string, limit?: number): Records {
  const lines = text.replace(/\r\n?/g, "\n");
  if (!lines.includes('"')) return splitPlainly(lines, delimiter, limit);
  const records: Records = { rows: [], lines: [], endLine: 0 };
  const on_record = (row: string[]): null => {
    records.rows.push(row);
    records.lines.push(records.endLine++);
    for (const cell of row) if (cell.includes("\n")) records.endLine += cell.split("\n").length - 1;
    return null;
  };
  try {
    parse(withoutPaddedQuotes(lines, delimiter), {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      to: limit,
      on_record,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    records.unclosedAt = records.endLine;
  }
  return records;
}

/** With no quotes there is nothing to parse. */
function splitPlainly(text: string, delimiter: string, limit?: number): Records {
  const lines = text === "" ? [] : text.replace(/\n$/, "").split("\n", limit);
  return { rows: lines.map((line) => line.split(delimiter)), lines: [...lines.keys()], endLine: lines.length };
}

const escapeForPattern = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;

/** The parser's own trimming would also change bare fields, and loses the line breaks that rows are numbered by. */
function withoutPaddedQuotes(text: string, delimiter: string): string {
  if (!text.includes(' "') && !text.includes('" ')) return text;
  const edge = `${escapeForPattern(delimiter)}\\n`;
  return text.replace(new RegExp(`(?<![^${edge}]) *((?:"[^"]*")+) *(?![^${edge}])`, "g"), "$1");
}
