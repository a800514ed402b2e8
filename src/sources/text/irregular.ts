// Rows that the scanner will not take: padded or stray quotes, line breaks inside fields, and the wrong width.
import { InputError } from "../../support/errors.ts";
import type { Place } from "../bytes.ts";
import { countNamed } from "../layout/names.ts";
import { limits, mebibytes } from "../limits.ts";
import { isBlank } from "../raw.ts";
import type { Reading } from "../types.ts";
import { parseRecords } from "./records.ts";
import { secondHeader } from "./second-header.ts";
import { type Dialect, unclosedQuote } from "./sniff.ts";

export interface Irregular {
  rows: string[][];
  lines: number[];
  /** The start of a row whose quoted field runs on past the end of the text. */
  unfinished: string;
}

export function readIrregular(text: string, dialect: Dialect, place: Place, reading: Reading): Irregular {
  const written = text.replace(/\r\n?/g, "\n");
  const records = parseRecords(written, dialect.delimiter);
  const filled = records.rows.flatMap((row, index) => (isBlank(row) ? [] : [index]));
  const lines = filled.map((index) => place.line + records.lines[index]);
  const rows = filled.map((index) => records.rows[index]);
  for (const [i, row] of rows.entries()) {
    if (row.some((cell) => cell.includes("\n"))) checkLineBreaks(row, dialect, written, reading.file, lines[i]);
    if (row.length !== dialect.width) checkOddWidth(row, dialect, reading, lines[i]);
  }
  place.line += records.endLine;
  const unfinished = records.unclosedAt === undefined ? "" : written.split("\n").slice(records.unclosedAt).join("\n");
  checkLength(unfinished, reading.file, place.line);
  return { rows, lines, unfinished };
}

function checkLength(row: string, file: string, line: number): void {
  if (Buffer.byteLength(row) <= limits.lineBytes) return;
  throw new InputError(
    `${file}, line ${line}: a quoted field makes the row longer than the limit of ${mebibytes(limits.lineBytes)}. ` +
      "Shorten the field, or remove the quote that opens it if that is a stray one.",
  );
}

/** A stray quote can swallow the rows up to the next quote and still leave the right number of fields. */
function checkLineBreaks(
  row: string[],
  { delimiter, width }: Dialect,
  written: string,
  file: string,
  line: number,
): void {
  const whole = row.join(delimiter);
  checkLength(whole, file, line);
  const isEscaped = (cell: string): boolean => written.includes(`"${cell.replaceAll('"', '""')}"`);
  const isMisquoted = row.some((cell) => cell.startsWith('"') && cell.includes("\n") && !isEscaped(cell));
  const isWholeRows = width > 2 && whole.split("\n").every((text) => text.split(delimiter).length === width);
  if (isMisquoted || isWholeRows) throw unclosedQuote(file, line);
}

function checkOddWidth(row: string[], { width, table }: Dialect, { file, spec }: Reading, line: number): void {
  if (table.header.isAside?.(row)) return;
  if (!spec.layout && countNamed(row, spec) > 2) throw secondHeader(`${file}, line ${line}`);
  throw new InputError(
    `${file}, line ${line}: ${row.length} ${row.length === 1 ? "field" : "fields"} where the table has ${width}. ` +
      "Mend or remove that line, or copy the file again if it is cut short.",
  );
}
