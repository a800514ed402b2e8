/*
 * A short cut through Parquet. Writers already store a column with few distinct values as a dictionary and small codes.
 * Polars expands those to strings, which would then have to be hashed back into codes, so here they are taken as they
 * are. Anything unusual or inconsistent gives up, and Polars reads the column and reports any damage.
 */
import { closeSync, openSync, readSync } from "node:fs";
import type { ColumnMetaData, DataReader, PageHeader } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { readPlain } from "hyparquet/src/plain.js";
import { uncompressSync } from "snappy";
import { decodeRuns, isAllOnes, spreadOverNulls } from "./runs.ts";
import type { Encoded } from "../types.ts";

const MAX_CODES = 2 ** 16;
/** Not in WebAssembly: once any such memory has grown, V8 checks every use of every typed array, at twice the cost. */
const CODECS = { SNAPPY: (packed: Uint8Array): Uint8Array => uncompressSync(packed) as Buffer };
const IDENTITY = Uint16Array.of(0, 1);

export interface StoredColumn {
  /** The column's chunk in each row group to be read. */
  chunks: ColumnMetaData[];
  isNullable: boolean;
  /** A dictionary entry that is not text, as text. */
  render(value: number | bigint): string;
}

export function readDictionaryColumn(path: string, rows: number, column: StoredColumn): Encoded | undefined {
  const codes = new Uint16Array(rows);
  const known = new Map<string | null, number>();
  const codeOf = (text: string | null): number => {
    if (!known.has(text)) known.set(text, known.size);
    if (known.size > MAX_CODES) throw new RangeError("too many distinct values");
    return known.get(text)!;
  };
  const descriptor = openSync(path, "r");
  try {
    let filled = 0;
    for (const chunk of column.chunks) {
      const count = Number(chunk.num_values);
      decodeChunk(readChunk(descriptor, chunk), chunk, column, codes.subarray(filled, filled + count), codeOf);
      filled += count;
    }
    return filled === rows ? { codes, asRead: [...known.keys()] } : undefined;
  } catch {
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

function readChunk(descriptor: number, chunk: ColumnMetaData): Buffer {
  const isDictionary = chunk.encodings.some((encoding) => encoding.endsWith("DICTIONARY"));
  if (!isDictionary || !["SNAPPY", "UNCOMPRESSED"].includes(chunk.codec))
    throw new RangeError("not a plain dictionary");
  const bytes = Buffer.allocUnsafe(Number(chunk.total_compressed_size));
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  if (readSync(descriptor, bytes, 0, bytes.length, start) < bytes.length) throw new RangeError("cut short");
  return bytes;
}

const readerOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

function decodeChunk(
  bytes: Buffer,
  chunk: ColumnMetaData,
  column: StoredColumn,
  codes: Uint16Array,
  codeOf: (text: string | null) => number,
): void {
  const reader = readerOf(bytes);
  let dictionary = new Uint16Array();
  for (let filled = 0; filled < codes.length;) {
    const header: PageHeader = parquetHeader(reader);
    const packed = bytes.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    const page = decompressPage(packed, header.uncompressed_page_size, chunk.codec, CODECS);
    if (header.dictionary_page_header) {
      dictionary = Uint16Array.from(
        dictionaryTexts(page, header.dictionary_page_header.num_values, chunk, column).map(codeOf),
      );
      continue;
    }
    const { num_values: count = 0, encoding, definition_level_encoding: levels } = header.data_page_header ?? {};
    const isCoded = encoding?.endsWith("DICTIONARY") && (levels === "RLE" || !column.isNullable);
    if (!isCoded || count <= 0 || filled + count > codes.length) throw new RangeError("not a page of codes");
    decodePage(page, column.isNullable, dictionary, codes.subarray(filled, (filled += count)), () => codeOf(null));
  }
}

function dictionaryTexts(
  page: Uint8Array,
  count: number,
  { type }: ColumnMetaData,
  { render }: StoredColumn,
): string[] {
  if (type !== "BYTE_ARRAY")
    return Array.from(readPlain(readerOf(page), type, count, undefined) as ArrayLike<number>, render);
  const bytes = Buffer.from(page.buffer, page.byteOffset, page.length);
  const texts: string[] = [];
  for (let at = 0; texts.length < count;) {
    const end = at + 4 + bytes.readUInt32LE(at);
    const text = bytes.toString("utf8", at + 4, end);
    if (end > bytes.length || text.includes("\ufffd")) throw new RangeError("not text");
    texts.push(text);
    at = end;
  }
  return texts;
}

/** A page is, for a nullable column, which rows have a value; then the width of a code; then the codes. */
function decodePage(
  page: Uint8Array,
  isNullable: boolean,
  dictionary: Uint16Array,
  codes: Uint16Array,
  nullCode: () => number,
): void {
  const levels = isNullable ? page.subarray(4, 4 + readerOf(page).view.getUint32(0, true)) : undefined;
  const values = page.subarray(levels ? 4 + levels.length : 0);
  if (!levels || isAllOnes(levels, codes.length)) return decodeRuns(values.subarray(1), values[0], dictionary, codes);
  const isDefined = new Uint16Array(codes.length);
  decodeRuns(levels, 1, IDENTITY, isDefined);
  const nulls: number[] = [];
  for (let row = isDefined.indexOf(0); row >= 0; row = isDefined.indexOf(0, row + 1)) nulls.push(row);
  decodeRuns(values.subarray(1), values[0], dictionary, codes.subarray(0, codes.length - nulls.length));
  if (nulls.length > 0) spreadOverNulls(codes, nulls, nullCode());
}
