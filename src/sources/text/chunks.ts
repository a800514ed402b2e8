import { closeSync, createReadStream, openSync, readSync, statSync } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { InputError, hasCode, messageOf } from "../../support/errors.ts";
import { type Place, countLines, readAt } from "../bytes.ts";
import { loadIconv, narrowDecoder, wideEncoding } from "./encoding.ts";
import { HEAD_ROWS } from "../layout/header.ts";
import { limits, mebibytes } from "../limits.ts";
import { SPARE_BYTES } from "./scan.ts";
import type { Reading, Slice } from "../types.ts";

/** Little enough to stay in the processor's cache while it is checked and scanned. */
const STEP_BYTES = 2 ** 18;
/** For a missing last line end, and for reading the last bytes a word at a time. */
const ROOM_AT_END = 1 + SPARE_BYTES;
const [LF, CR, DOS_END] = [10, 13, 26];

/** Fills as much of a buffer as there are bytes left for, and returns how many that was. */
type Fill = (target: Buffer) => Promise<number>;

/**
 * A text file as UTF-8, in chunks that end with a line end. Each chunk is valid only until the next is asked for. The
 * first is long enough to find the header in.
 */
export async function* textChunks(reading: Reading, place: Place, window?: Slice["range"]): AsyncGenerator<Buffer> {
  const { fill, close, expectedBytes } = await openBytes(reading, place, window);
  const decode = narrowDecoder(reading, place);
  // One buffer serves the whole file: touching fresh memory costs more than the read does.
  const buffer = Buffer.allocUnsafeSlow(
    Math.min(expectedBytes, limits.lineBytes + STEP_BYTES) + STEP_BYTES + ROOM_AT_END,
  );
  try {
    for (let length = 0, isFirst = !window?.start, isLast = false; !isLast;) {
      const added = await fill(buffer.subarray(length, length + STEP_BYTES));
      length += added;
      isLast = added < STEP_BYTES;
      if (isLast && buffer[length - 1] === DOS_END) length--;
      if (isLast && length > 0 && buffer[length - 1] !== LF) buffer[length++] = LF;
      const end = isLast ? length : afterLastLine(buffer.subarray(0, length));
      const hasRoom = !isLast && length + STEP_BYTES + ROOM_AT_END <= buffer.length;
      if (hasRoom && (end === 0 || (isFirst && !holdsHead(buffer.subarray(0, end))))) continue;
      if (end === 0 && !isLast) throw lineTooLong(reading.file, place.line);
      const start = isFirst && end >= 3 && buffer.readUIntBE(0, 3) === 0xefbbbf ? 3 : 0;
      if (end > start) yield decode(checkLineLengths(buffer.subarray(start, end), reading.file, place));
      length = buffer.copy(buffer, 0, end, length);
      if (length > limits.lineBytes + 1) throw lineTooLong(reading.file, place.line);
      isFirst = false;
    }
  } finally {
    await close();
  }
}

const holdsHead = (bytes: Buffer): boolean => countLines(bytes.toString("latin1")) >= HEAD_ROWS * 2;

/** A final CR may be half of a CRLF, so it does not count. */
const afterLastLine = (bytes: Buffer): number => bytes.lastIndexOf(LF) + 1 || bytes.lastIndexOf(CR, -2) + 1;

function checkLineLengths(chunk: Buffer, file: string, place: Place): Buffer {
  for (let start = 0; chunk.length - start > limits.lineBytes;) {
    const window = chunk.subarray(start, start + limits.lineBytes + 1);
    const next = window.lastIndexOf(LF) + 1 || window.lastIndexOf(CR) + 1;
    if (next === 0) throw lineTooLong(file, place.line + countLines(chunk.toString("latin1", 0, start)));
    start += next;
  }
  return chunk;
}

function lineTooLong(file: string, line: number): InputError {
  return new InputError(
    `${file}, line ${line}: longer than the limit of ${mebibytes(limits.lineBytes)}. ` +
      "Check that the file is a table with one row to a line.",
  );
}

/** Whether a file's bytes are its text, so that reading can start in the middle. */
export function isSeekable(reading: Reading): boolean {
  const head = readAt(reading, 0, 4096);
  return !isGzip(head) && !wideEncoding(head) && head.toString("latin1", 0, 4) !== "PK\x03\x04";
}

const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;

async function openBytes(
  reading: Reading,
  place: Place,
  window?: Slice["range"],
): Promise<{ fill: Fill; close: () => Promise<unknown>; expectedBytes: number }> {
  if (!isSeekable(reading)) {
    const pieces = transcoded(unpacked(reading, place), reading);
    return { fill: untilFull(readerOf(pieces)), close: () => pieces.return(undefined), expectedBytes: Infinity };
  }
  const { start, end } = window ?? { start: 0, end: statSync(reading.path).size };
  const descriptor = openSync(reading.path, "r");
  let position = start;
  const read: Fill = async (target) => {
    const bytes = readSync(descriptor, target, 0, Math.min(target.length, end - position), position);
    position += bytes;
    return bytes;
  };
  return { fill: untilFull(read), close: async () => closeSync(descriptor), expectedBytes: Math.max(0, end - start) };
}

function untilFull(read: Fill): Fill {
  return async (target) => {
    let filled = 0;
    for (let bytes = -1; bytes !== 0 && filled < target.length; filled += bytes)
      bytes = await read(target.subarray(filled));
    return filled;
  };
}

function readerOf(pieces: AsyncGenerator<Buffer>): Fill {
  let rest: Buffer = Buffer.alloc(0);
  return async (target) => {
    while (rest.length === 0) {
      const next = await pieces.next();
      if (next.done) return 0;
      rest = next.value;
    }
    const copied = rest.copy(target);
    rest = rest.subarray(copied);
    return copied;
  };
}

async function* unpacked(reading: Reading, place: Place): AsyncGenerator<Buffer> {
  const { file, path } = reading;
  const bytes = createReadStream(path, { highWaterMark: STEP_BYTES });
  try {
    yield* isGzip(readAt(reading, 0, 2)) ? pipeline(bytes, createGunzip({ chunkSize: STEP_BYTES }), () => {}) : bytes;
  } catch (error) {
    if (!hasCode(error, "Z_BUF_ERROR", "Z_DATA_ERROR")) throw error;
    throw new InputError(
      `${file} is cut short or damaged, at line ${place.line} or later (${messageOf(error)}). Download or pack it again.`,
    );
  }
}

/** Turns UTF-16 and UTF-32 into UTF-8, and passes anything else through. */
async function* transcoded(pieces: AsyncIterable<Buffer>, { file }: Reading): AsyncGenerator<Buffer> {
  let decoder: { write(bytes: Buffer): string } | null | undefined;
  let length = 0;
  for await (const piece of pieces) {
    if (decoder === undefined) {
      const encoding = wideEncoding(piece);
      decoder = encoding ? loadIconv().getDecoder(encoding) : null;
    }
    length += piece.length;
    yield decoder ? Buffer.from(decoder.write(piece)) : piece;
  }
  if (decoder && length % 2 === 1) throw new InputError(`${file} ends in the middle of a character. Copy it again.`);
}
