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
import { type Dictionary, type Narrow, decodeFlags, decodeRuns, isAllOnes, spreadOverNulls } from "./runs.ts";
import type { Encoded } from "../types.ts";

const MAX_CODES = 2 ** 16;
const FEW_TEXTS = 2 ** 14;
/**
 * Not in WebAssembly: once any such memory has grown, V8 checks every use of every typed array, at twice the cost.
 * Copied, because the library's own memory is not freed until the event loop turns.
 */
const CODECS = {
  SNAPPY: (packed: Uint8Array): Uint8Array => uncompressSync(packed, { copyOutputData: true }) as Buffer,
};
const IDENTITY: Dictionary = { codes: [0, 1] };

export interface StoredColumn {
  /** The column's chunk in each row group to be read. */
  chunks: ColumnMetaData[];
  isNullable: boolean;
  /** A dictionary entry that is not text, as text. */
  render(value: number | bigint): string;
}

/** The codes of a column so far. They take one byte each until there are too many for that. */
interface Filling {
  codes: Narrow;
  filled: number;
  codeOf(text: string | null): number;
  /** The next so many codes, wide enough for the values so far and a null. */
  next(count: number): Narrow;
}

export function readDictionaryColumn(path: string, rows: number, column: StoredColumn): Encoded | undefined {
  const known = new Map<string | null, number>();
  const filling: Filling = {
    codes: new Uint8Array(),
    filled: 0,
    codeOf(text) {
      let code = known.get(text);
      if (code === undefined) known.set(text, (code = known.size));
      if (code >= MAX_CODES) throw new RangeError("too many distinct values");
      return code;
    },
    next(count) {
      if (filling.filled + count > rows) throw new RangeError("too many rows");
      const isWide = known.size >= 2 ** 8;
      if (filling.filled === 0 || (isWide && filling.codes instanceof Uint8Array)) {
        const room = isWide ? new Uint16Array(rows) : new Uint8Array(rows);
        room.set(filling.codes.subarray(0, filling.filled));
        filling.codes = room;
      }
      return filling.codes.subarray(filling.filled, (filling.filled += count));
    },
  };
  const descriptor = openSync(path, "r");
  try {
    for (const chunk of column.chunks) decodeChunk(readChunk(descriptor, chunk), chunk, column, filling);
    return filling.filled === rows ? { codes: filling.codes, asRead: [...known.keys()] } : undefined;
  } catch {
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}

/** Without a dictionary, only a few texts, or flags, are quicker to read here. */
const mayBePlain = ({ type, num_values: count }: ColumnMetaData): boolean =>
  type === "DOUBLE" || (type === "BYTE_ARRAY" && count <= FEW_TEXTS);

export const mayDecode = (chunk: ColumnMetaData): boolean =>
  ["SNAPPY", "UNCOMPRESSED"].includes(chunk.codec) &&
  (chunk.encodings.some((encoding) => encoding.endsWith("DICTIONARY")) || mayBePlain(chunk));

function readChunk(descriptor: number, chunk: ColumnMetaData): Buffer {
  if (!mayDecode(chunk)) throw new RangeError("not a plain dictionary");
  const bytes = Buffer.allocUnsafe(Number(chunk.total_compressed_size));
  const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
  if (readSync(descriptor, bytes, 0, bytes.length, start) < bytes.length) throw new RangeError("cut short");
  return bytes;
}

const readerOf = (bytes: Uint8Array): DataReader => ({
  view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
  offset: 0,
});

function decodeChunk(bytes: Buffer, chunk: ColumnMetaData, column: StoredColumn, filling: Filling): void {
  const reader = readerOf(bytes);
  const { codeOf } = filling;
  const codesIn = (page: Uint8Array, count: number): number[] => textsIn(page, count, chunk, column).map(codeOf);
  let dictionary: Dictionary | undefined;
  const end = filling.filled + Number(chunk.num_values);
  while (filling.filled < end) {
    const header: PageHeader = parquetHeader(reader);
    const packed = bytes.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    const page = decompressPage(packed, header.uncompressed_page_size, chunk.codec, CODECS);
    if (header.dictionary_page_header) {
      dictionary = { codes: codesIn(page, header.dictionary_page_header.num_values) };
      continue;
    }
    const { num_values: count = 0, encoding, definition_level_encoding: levels } = header.data_page_header ?? {};
    const isPlain = encoding === "PLAIN" && mayBePlain(chunk);
    const isKnown = (isPlain || encoding?.endsWith("DICTIONARY")) && (levels === "RLE" || !column.isNullable);
    if (!isKnown || count <= 0 || filling.filled + count > end) throw new RangeError("not a page of codes");
    const { values, nulls } = splitPage(page, count, column.isNullable);
    const texts = isPlain && chunk.type === "BYTE_ARRAY" ? codesIn(values, count - nulls.length) : undefined;
    const flags = isPlain && !texts ? [codeOf("0"), codeOf("1")] : undefined;
    const codes = filling.next(count);
    const present = codes.subarray(0, count - nulls.length);
    if (texts) present.set(texts);
    else if (flags) decodeFlags(readerOf(values).view, flags[0], flags[1], present);
    else decodeRuns(values.subarray(1), values[0], dictionary!, present);
    if (nulls.length > 0) spreadOverNulls(codes, nulls, codeOf(null));
  }
}

function textsIn(page: Uint8Array, count: number, { type }: ColumnMetaData, { render }: StoredColumn): string[] {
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

/** A page of a nullable column starts with which of its rows have a value. */
function splitPage(page: Uint8Array, count: number, isNullable: boolean): { values: Uint8Array; nulls: number[] } {
  const levels = isNullable ? page.subarray(4, 4 + readerOf(page).view.getUint32(0, true)) : undefined;
  const [values, nulls] = [page.subarray(levels ? 4 + levels.length : 0), [] as number[]];
  if (!levels || isAllOnes(levels, count)) return { values, nulls };
  const isDefined = Buffer.alloc(count);
  decodeRuns(levels, 1, IDENTITY, new Uint8Array(isDefined.buffer, isDefined.byteOffset, count));
  for (let row = isDefined.indexOf(0); row >= 0; row = isDefined.indexOf(0, row + 1)) nulls.push(row);
  return { values, nulls };
}
