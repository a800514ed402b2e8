// Parquet's run-length and bit-packed encoding. These loops see every value of every column, so they only do arithmetic.

const MAX_WIDTH = 16;
/** Up to this width, four indices are looked up at once. */
const MAX_WIDTH_IN_FOURS = 2;

export type Narrow = Uint8Array | Uint16Array;

/** The code for each index. The rest is worked out from that, for the width in use. */
export interface Dictionary {
  codes: number[];
  /** Every index that the width allows has an entry, which is negative if the dictionary has none. */
  entries?: Int32Array;
  /** The same for every four indices in a row, as four bytes. */
  fours?: Int32Array;
}

function readVarint(bytes: Uint8Array, start: number): [value: number, end: number] {
  let value = 0;
  for (let at = start; at < Math.min(bytes.length, start + 5); at++) {
    value += (bytes[at] & 127) * 128 ** (at - start);
    if (bytes[at] < 128) return [value, at + 1];
  }
  throw new RangeError("a run's header is cut short");
}

/** Whether one-bit values are a single run of ones, which for definition levels means no nulls. */
export function isAllOnes(bytes: Uint8Array, count: number): boolean {
  const [header, end] = readVarint(bytes, 0);
  return header === count * 2 && bytes[end] === 1;
}

/** Fills a zeroed `out` with the code of each encoded index. Throws if the runs do not fit. */
export function decodeRuns(encoded: Uint8Array, width: number, dictionary: Dictionary, out: Narrow): void {
  if (width > MAX_WIDTH) throw new RangeError("codes are too wide");
  // Indices are read four bytes at a time, so the last ones need bytes after them.
  if (padded.length < encoded.length + 4) view = new DataView((padded = new Uint8Array(encoded.length * 2 + 4)).buffer);
  padded.set(encoded);
  if (dictionary.entries?.length !== 1 << width) Object.assign(dictionary, tablesFor(dictionary.codes, width));
  const fours = out instanceof Uint8Array ? dictionary.fours : undefined;
  if (!expand(view, encoded.length, width, dictionary.entries!, fours, out))
    throw new RangeError("the runs do not fit their page");
}

let padded = new Uint8Array();
let view = new DataView(padded.buffer);

function tablesFor(codes: number[], width: number): Omit<Dictionary, "codes"> {
  const entries = new Int32Array(1 << width).fill(-1);
  entries.set(codes.slice(0, entries.length));
  if (width > MAX_WIDTH_IN_FOURS || codes.some((code) => code >= 2 ** 7)) return { entries, fours: undefined };
  const at = (indices: number, place: number): number =>
    entries[(indices >> (place * width)) & (entries.length - 1)] << (place * 8);
  return { entries, fours: new Int32Array(1 << (4 * width)).map((_, i) => at(i, 0) | at(i, 1) | at(i, 2) | at(i, 3)) };
}

function expand(
  bytes: DataView,
  length: number,
  width: number,
  entries: Int32Array,
  fours: Int32Array | undefined,
  out: Narrow,
): boolean {
  const words = new DataView(out.buffer, out.byteOffset, out.byteLength);
  let outside = 0;
  let at = 0;
  for (let filled = 0; filled < out.length;) {
    let header = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      if (at >= length || shift > 21) return false;
      byte = bytes.getUint8(at++);
      header |= (byte & 127) << shift;
    }
    const isPacked = (header & 1) === 1;
    const end = Math.min(out.length, filled + (isPacked ? (header >> 1) << 3 : header >> 1));
    const size = isPacked ? ((end - filled) * width + 7) >> 3 : (width + 7) >> 3;
    if (size < 0 || at + size > length) return false;
    if (!isPacked) {
      const index = bytes.getInt32(at, true) & ((1 << (size * 8)) - 1);
      const code = index < entries.length ? entries[index] : -1;
      outside |= code;
      // Memory that is never touched costs nothing.
      if (code !== 0) repeat(code, out, filled, end);
    } else if (fours && ((end - filled) & 3) === 0) outside |= unpackFours(bytes, at, width, fours, words, filled, end);
    else outside |= unpack(bytes, at, width, entries, out, filled, end);
    filled = end;
    at += size;
  }
  return outside >= 0;
}

/** Calling `fill` costs more than a short run takes. */
function repeat(code: number, out: Narrow, from: number, to: number): void {
  if (to - from > 64) out.fill(code, from, to);
  else for (let row = from; row < to; row++) out[row] = code;
}

/** Returns a negative number if any index has no entry. */
function unpack(
  bytes: DataView,
  at: number,
  width: number,
  entries: Int32Array,
  out: Narrow,
  from: number,
  to: number,
): number {
  const mask = entries.length - 1;
  let outside = 0;
  for (let row = from, bit = 0; row < to; row++, bit += width) {
    const code = entries[(bytes.getInt32(at + (bit >> 3), true) >> (bit & 7)) & mask];
    outside |= code;
    out[row] = code;
  }
  return outside;
}

function unpackFours(
  bytes: DataView,
  at: number,
  width: number,
  fours: Int32Array,
  out: DataView,
  from: number,
  to: number,
): number {
  const mask = fours.length - 1;
  let outside = 0;
  for (let row = from, bit = 0; row < to; row += 4, bit += 4 * width) {
    const codes = fours[(bytes.getUint8(at + (bit >> 3)) >> (bit & 7)) & mask];
    outside |= codes;
    out.setInt32(row, codes, true);
  }
  return outside;
}

/** Doubles as they are, which must all be 0 or 1. */
export function decodeFlags(doubles: DataView, zero: number, one: number, out: Narrow): void {
  if (doubles.byteLength !== out.length * 8) throw new RangeError("the values do not fit their page");
  for (let row = 0; row < out.length; row++) {
    const value = doubles.getFloat64(row << 3, true);
    const flag = value & 1;
    if (flag !== value) throw new RangeError("not flags");
    // Arithmetic, since a branch on each flag could not be guessed.
    out[row] = zero ^ (-flag & (zero ^ one));
  }
}

/** Moves the values at the start of `codes` out to their rows, leaving `nullCode` in the rows listed. */
export function spreadOverNulls(codes: Narrow, nulls: number[], nullCode: number): void {
  for (let i = nulls.length - 1, end = codes.length; i >= 0; end = nulls[i--]) {
    const row = nulls[i];
    if (end > row + 1) codes.copyWithin(row + 1, row - i, end - i - 1);
    codes[row] = nullCode;
  }
}
