/*
 * The fast way through delimited text: one pass that proves each row's width and notes where its fields are. It takes
 * only rows that can mean just one thing, and stops at any other. These loops see every byte, so they only do arithmetic.
 */
const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];
const NO_BREAK_SPACE = 0xc2a0;
const [ONES, HIGH_BITS] = [0x01010101, 0x80808080 | 0];

/** Few enough fields to stay in the processor's cache, with their text, until they have been coded. */
export const BLOCK_FIELDS = 2 ** 14;

export const SPARE_BYTES = 4;

/** Whole lines. Words are read four bytes at a time, so `words` runs on past `length`. */
export interface Text {
  words: DataView;
  length: number;
}

export function textOf(chunk: Buffer): Text {
  const hasRoom = chunk.byteOffset + chunk.length + SPARE_BYTES <= chunk.buffer.byteLength;
  const { buffer, byteOffset } = hasRoom ? chunk : Buffer.concat([chunk], chunk.length + SPARE_BYTES);
  return { words: new DataView(buffer, byteOffset, chunk.length + SPARE_BYTES), length: chunk.length };
}

/** The rows that one scan found, and where the next one carries on. */
export interface Block {
  width: number;
  delimiter: number;
  rows: number;
  /** For each field of each row in turn, its first byte and the byte after its last, without its quotes. */
  edges: Int32Array;
  /** The line of each row. */
  lines: Uint32Array;
  at: number;
  line: number;
}

export function newBlock(delimiter: string, width: number): Block {
  const rows = Math.max(64, Math.floor(BLOCK_FIELDS / width));
  const edges = new Int32Array(rows * width * 2);
  // No byte matches a separator outside ASCII, so such a file is left to the other parser.
  const byte = delimiter < "\x80" ? delimiter.charCodeAt(0) : 0;
  return { width, delimiter: byte, rows: 0, edges, lines: new Uint32Array(rows), at: 0, line: 0 };
}

/** Fills a block with rows that were parsed some other way, as if they had been scanned from the text returned. */
export function fillBlock(block: Block, rows: string[][], lines: number[]): Text {
  const fields: string[] = [];
  let at = 0;
  for (const row of rows) {
    for (let i = 0; i < block.width; i++) {
      const field = row[i]?.replaceAll('"', '""') ?? "";
      block.edges[fields.length * 2] = at;
      block.edges[fields.length * 2 + 1] = at += Buffer.byteLength(field);
      fields.push(field);
    }
  }
  block.lines.set(lines);
  block.rows = rows.length;
  return textOf(Buffer.from(fields.join("")));
}

/** Fills a block with the next rows, passing over blank ones. It finds none at the end, or at an irregular row. */
export function scanRows({ words, length }: Text, block: Block): void {
  const { width, delimiter, edges, lines } = block;
  let { at, line } = block;
  let rows = 0;
  for (; at < length && rows < lines.length; line++) {
    const filled = firstFilled(words, at, delimiter);
    const byte = words.getUint8(filled);
    const isBlank = byte === LF || byte === CR;
    const end = isBlank ? filled : scanRow(words, at, delimiter, edges, rows * width * 2, (rows + 1) * width * 2);
    if (end < 0) break;
    if (!isBlank) lines[rows++] = line;
    at = end + (words.getUint8(end) === CR && end + 1 < length && words.getUint8(end + 1) === LF ? 2 : 1);
  }
  block.rows = rows;
  block.at = at;
  block.line = line;
}

/** The first byte that is not a separator, a space or part of a quoted field of nothing but spaces. */
function firstFilled(words: DataView, start: number, delimiter: number): number {
  for (let at = afterSpaces(words, start); ; at = afterSpaces(words, at + 1)) {
    if (words.getUint8(at) === delimiter) continue;
    if (words.getUint8(at) !== QUOTE) return at;
    const close = afterSpaces(words, at + 1);
    if (words.getUint8(close) !== QUOTE || words.getUint8(close + 1) === QUOTE) return at;
    at = close;
  }
}

function afterSpaces(words: DataView, start: number): number {
  for (let at = start; ; at++) {
    if (words.getUint16(at) === NO_BREAK_SPACE) at++;
    else if (words.getUint8(at) !== SPACE && words.getUint8(at) !== TAB) return at;
  }
}

/** Notes a row's edges, and returns where its line ends: or -1, unless it is strictly quoted and of the right width. */
function scanRow(
  words: DataView,
  start: number,
  delimiter: number,
  edges: Int32Array,
  first: number,
  last: number,
): number {
  for (let at = start, edge = first; ; at++) {
    if (words.getUint8(at) === QUOTE) {
      edges[edge] = at + 1;
      do {
        at = nextStop(words, at + 1, QUOTE);
        if (words.getUint8(at) !== QUOTE) return -1;
      } while (words.getUint8(++at) === QUOTE);
      edges[edge + 1] = at - 1;
    } else {
      edges[edge] = at;
      edges[edge + 1] = at = nextStop(words, at, delimiter);
    }
    const byte = words.getUint8(at);
    if ((edge += 2) === last) return byte === LF || byte === CR ? at : -1;
    if (byte !== delimiter) return -1;
  }
}

/** The next quote, line end or `wanted` byte. Four bytes are tried at once, for `wanted` or anything up to a quote. */
function nextStop(words: DataView, start: number, wanted: number): number {
  const four = Math.imul(wanted, ONES);
  for (let at = start; ; at++) {
    let word = words.getInt32(at, true);
    let found: number;
    while ((found = ((((word ^ four) - ONES) & ~(word ^ four)) | ((word - 0x23232323) & ~word)) & HIGH_BITS) === 0)
      word = words.getInt32((at += 4), true);
    at += (31 - Math.clz32(found & -found)) >> 3;
    const byte = words.getUint8(at);
    if (byte === wanted || byte === QUOTE || byte === LF || byte === CR) return at;
  }
}
