import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { countLines } from "../bytes.ts";
import { HEAD_ROWS, type Header, findHeader, requireHeader } from "../layout/header.ts";
import { limits } from "../limits.ts";
import { isBlank } from "../raw.ts";
import { type Table, tableOf } from "./table.ts";
import { type Records, parseRecords } from "./records.ts";
import type { Reading } from "../types.ts";

const DELIMITERS = [",", ";", "\t", "|"];

export interface Dialect {
  delimiter: string;
  /** Fields in every row. */
  width: number;
  table: Table;
  /** Where the data starts, in bytes and as a line number. */
  offset: number;
  line: number;
}

interface Split {
  /** What comes before the rows: a `sep=` line, or a preamble. */
  skipped: string;
  body: string;
  delimiter: string;
  records: Records;
  header?: Header;
}

/** A file's first rows, split by the separator that makes the best table of them. */
export function splitHead(chunk: Buffer, spec: SourceSpec): Split | undefined {
  const head = firstLines(chunk);
  const declared = /^"?sep=(.)"?[,;\t|]*(\r\n|\r|\n)/i.exec(head);
  const lead = declared?.[0] ?? "";
  const preamble = spec.preamble?.exec(head);
  // A preamble below some data belongs to a second export, and must not hide the first.
  const isAtStart = preamble && !findsData(head.slice(0, preamble.index), spec);
  const skipped = isAtStart ? head.slice(0, preamble.index + preamble[0].length) : lead;
  const body = head.slice(skipped.length);
  if (body.trim() === "") return undefined;

  // Those that do not occur all give the same table, so one of them is enough to try.
  const absent = DELIMITERS.find((delimiter) => !body.includes(delimiter));
  const possible = DELIMITERS.filter((delimiter) => delimiter === absent || body.includes(delimiter));
  const candidates = (declared ? [declared[1]] : possible).map((delimiter) => {
    const records = parseRecords(body, delimiter, HEAD_ROWS);
    return { skipped, body, delimiter, records, header: findHeader(records.rows, spec) };
  });
  return candidates.sort((a, b) => rank(b) - rank(a))[0];
}

/** Works out a delimited file's separator, header and first row of data from its first chunk. */
export function sniff(chunk: Buffer, reading: Reading): Dialect | undefined {
  const { file, spec } = reading;
  const head = splitHead(chunk, spec);
  if (!head) return undefined;
  const { skipped, body, delimiter, records, header } = head;
  const firstLine = 1 + countLines(skipped);
  if (!header && records.unclosedAt !== undefined) throw unclosedQuote(file, firstLine + records.unclosedAt);
  const table = tableOf(requireHeader(header, reading), records.rows, reading);
  const { names, firstRow } = table.header;

  const titleLines = records.lines[firstRow] ?? records.endLine;
  return {
    delimiter,
    width: widthOf(names, records, firstRow),
    table,
    offset: Buffer.byteLength(skipped + body.split(/(?<=\n|\r(?!\n))/, titleLines).join("")),
    line: firstLine + titleLines,
  };
}

const findsData = (text: string, spec: SourceSpec): boolean =>
  DELIMITERS.some((delimiter) => findHeader(parseRecords(text, delimiter).rows, spec));

export function unclosedQuote(file: string, line: number): InputError {
  return new InputError(
    `${file}, line ${line}: a quote opens and is not closed. Close or remove it, or copy the file again if it is cut short.`,
  );
}

/** By whether there is a header, the columns that it names, and then the rows that are as wide as each other. */
function rank({ header, records }: Split): number {
  const counts = new Map<number, number>();
  for (const { length } of records.rows) if (length > 1) counts.set(length, (counts.get(length) ?? 0) + 1);
  const shape = Math.max(0, ...[...counts].map(([width, rows]) => rows * 1e5 + width));
  return (header ? header.named + 1 : 0) * 1e9 + shape;
}

function firstLines(chunk: Buffer): string {
  let end = 0;
  for (let line = 0; line < HEAD_ROWS * 2 && end < limits.lineBytes; line++)
    end = chunk.indexOf(10, end) + 1 || Infinity;
  const isCut = end === Infinity && chunk.length > limits.lineBytes;
  return chunk.toString("utf8", 0, isCut ? chunk.lastIndexOf(13, limits.lineBytes) + 1 || end : end);
}

/** Some writers end the header, or every other line, with a spare separator. */
function widthOf(names: Header["names"], { rows }: Records, firstRow: number): number {
  const data = rows.slice(firstRow).filter((row) => !isBlank(row));
  const width = data[0]?.length ?? names.length;
  if (data.some((row) => row.length !== width)) return names.length;
  const spare = width > names.length ? data.flatMap((row) => row.slice(names.length)) : names.slice(width);
  return isBlank(spare) ? width : names.length;
}
