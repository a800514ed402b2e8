import { isAscii } from "node:buffer";
import { InputError } from "../../support/errors.ts";
import { pl } from "../../support/polars.ts";
import type { Place } from "../bytes.ts";
import { limits } from "../limits.ts";
import { countPlainRows } from "./plain.ts";
import { cellsBatch, isBlank, numbersFrom, textBatch } from "../raw.ts";
import { parseRecords } from "./records.ts";
import { shareOf } from "./share.ts";
import { type Dialect, sniff, unclosedQuote } from "./sniff.ts";
import { isSeekable, textChunks } from "./chunks.ts";
import type { RawBatch, Reading, Slice } from "../types.ts";

export async function* readDelimited(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  const share = range && isSeekable(reading) ? await shareOf(reading, range) : undefined;
  const place = { line: share?.line ?? 1 };
  let dialect = share?.start ? share.dialect : undefined;
  // The start of a row whose quoted field runs on into the next chunk.
  let unfinished = "";
  for await (let chunk of textChunks(reading, place, share)) {
    if (!dialect) {
      dialect = sniff(chunk, reading);
      if (!dialect) break;
      chunk = chunk.subarray(dialect.offset);
      place.line = dialect.line;
    }
    let batch = unfinished ? undefined : readPlain(chunk, dialect, place);
    if (!batch) [batch, unfinished] = readIrregular(unfinished + chunk.toString(), dialect, place, reading.file);
    yield { ...batch, delimiter: dialect.delimiter };
    if (unfinished.length > limits.lineBytes) break;
  }
  if (unfinished) throw unclosedQuote(reading.file, place.line);
}

/**
 * The native path. Polars pads short rows and overlooks long ones without a word, so it gets a chunk only once every
 * line is known to be one row of the right width.
 */
function readPlain(chunk: Buffer, dialect: Dialect, place: Place): RawBatch | undefined {
  const rows = countPlainRows(chunk, dialect);
  if (!rows) return undefined;
  const projection = dialect.located.flatMap((column) => ("index" in column ? [column.index] : []));
  if (projection.some((index) => index >= dialect.width)) return undefined;
  try {
    const options = { hasHeader: false, inferSchemaLength: 0, ignoreErrors: false, sep: dialect.delimiter, projection };
    const frame = pl.readCSV(chunk, options as object);
    if (frame.height !== rows) return undefined;
    const ordered = frame.select(...projection.map((index) => `column_${index + 1}`));
    const batch = textBatch(ordered, dialect.located, numbersFrom(place.line, rows));
    place.line += rows;
    return { ...batch, isAscii: isAscii(chunk) };
  } catch {
    // Polars takes some opening characters, such as "x^", for a compressed stream.
    return undefined;
  }
}

function readIrregular(text: string, dialect: Dialect, place: Place, file: string): [RawBatch, unfinished: string] {
  const { rows, lines, endLine, unclosedAt } = parseRecords(text, dialect.delimiter);
  const filled = rows.flatMap((row, index) => (isBlank(row) ? [] : [index]));
  for (const index of filled) checkRow(rows[index], dialect, text, file, place.line + lines[index]);
  const rowNumbers = filled.map((index) => place.line + lines[index]);
  const batch = cellsBatch(
    filled.map((index) => rows[index]),
    dialect.located,
    rowNumbers,
  );
  place.line += endLine;
  return [
    batch,
    unclosedAt === undefined
      ? ""
      : text
          .split(/\r\n|\r|\n/)
          .slice(unclosedAt)
          .join("\n"),
  ];
}

function checkRow(row: string[], { delimiter, width }: Dialect, written: string, file: string, line: number): void {
  if (row.some((cell) => cell.includes("\n"))) {
    // A stray quote can swallow the rows up to the next quote and still leave the right number of fields.
    const isEscaped = (cell: string): boolean =>
      written.replace(/\r\n?/g, "\n").includes(`"${cell.replaceAll('"', '""')}"`);
    const isMisquoted = row.some((cell) => cell.startsWith('"') && cell.includes("\n") && !isEscaped(cell));
    const lines = row.join(delimiter).split("\n");
    const isWholeRows = width > 2 && lines.every((text) => text.split(delimiter).length === width);
    if (isMisquoted || isWholeRows) throw unclosedQuote(file, line);
  }
  if (row.length === width) return;
  throw new InputError(
    `${file}, line ${line}: ${row.length} ${row.length === 1 ? "field" : "fields"} where the table has ${width}. ` +
      "Mend or remove that line, or copy the file again if it is cut short.",
  );
}
