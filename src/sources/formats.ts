import { InputError } from "../support/errors.ts";
import { readAt } from "./bytes.ts";
import { HEAD_ROWS } from "./layout/header.ts";
import type { Head } from "./raw.ts";
import type { RawBatch, Reading, Slice } from "./types.ts";

interface Format {
  heads(reading: Reading, rowCount: number): Promise<Head[]>;
  read(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch>;
}

/** A file's rows. A file with a header and no rows gives one empty batch. */
export async function* readRaw(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  for await (const batch of readFormat(reading, range)) {
    for (const column of batch.columns) column.type = reading.types?.get(column.name) ?? column.type;
    yield batch;
  }
}

async function* readFormat(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  // A file that was cut up by its name may only be readable from the start. Then the first slice reads it all.
  if (range?.start && !(await import("./text/chunks.ts")).isSeekable(reading)) return;
  yield* (await formatOf(reading)).read(reading, range);
}

/** The first rows of a file, or of each sheet that has any. Where columns have names of their own, they are row one. */
export const headsOf = async (reading: Reading, rowCount = HEAD_ROWS): Promise<Head[]> =>
  (await formatOf(reading)).heads(reading, rowCount);

/** By what its first bytes say it is, as far as they do. */
async function formatOf(reading: Reading): Promise<Format> {
  const { file } = reading;
  const start = readAt(reading, 0, 1024).toString("latin1");
  if (start.startsWith("PAR1")) return (await import("./parquet/read.ts")).parquet;
  if (start.startsWith("PK\x03\x04")) return (await import("./workbook/read.ts")).workbook;
  refuseLookalike(file, start);
  if (/\.(parquet|pq|xls[xmb]|ods)$/i.test(file)) {
    throw new InputError(`${file} is empty or damaged: it does not start as its format must. Export it again.`);
  }
  if (/\.(jsonl|ndjson|json)(\.gz)?$/i.test(file)) return (await import("./text/json-lines.ts")).jsonLines;
  return (await import("./text/delimited.ts")).delimited;
}

/** Excel 97 and later put a workbook in a compound file. Earlier versions, and some libraries, write it bare. */
const OLD_WORKBOOK = ["\xd0\xcf\x11\xe0", "\x09\x00\x04\x00", "\x09\x02\x06\x00", "\x09\x04\x06\x00", "\x09\x08"];
const MARKUP =
  /^\s*(<(!doctype|!--|\?xml|(html|head|meta|body|table|style|div|link|title|workbook)[\s>])|mime-version:)/i;

/** Files that Excel opens, and that school systems therefore name as if they were workbooks or CSV. */
function refuseLookalike(file: string, start: string): void {
  const remedy = "Open it in Excel or LibreOffice, and save it as xlsx or CSV";
  if (OLD_WORKBOOK.some((magic) => start.startsWith(magic))) {
    throw new InputError(`${file} is an old-style (.xls) or password-protected workbook. ${remedy}, with no password.`);
  }
  // Without its byte-order mark and zero bytes, Unicode markup in any encoding starts in ASCII.
  const text = start.replaceAll("\0", "").replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, "");
  if (MARKUP.test(text) || (/\.xls$/i.test(file) && /^\s*</.test(text))) {
    throw new InputError(`${file} is a web page (HTML) or XML, whatever its name says. ${remedy}.`);
  }
}
