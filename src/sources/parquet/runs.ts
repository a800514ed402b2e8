// Parquet's run-length and bit-packed encoding. These loops see every value of every column, so they only do arithmetic.

const MAX_WIDTH = 16;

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

/** Fills a zeroed `out` with `dictionary[index]` for each encoded index. Throws if the runs do not fit. */
export function decodeRuns(encoded: Uint8Array, width: number, dictionary: Uint16Array, out: Uint16Array): void {
  if (width > MAX_WIDTH) throw new RangeError("codes are too wide");
  // Indices are read four bytes at a time, so the last ones need bytes after them.
  if (padded.length < encoded.length + 4) view = new DataView((padded = new Uint8Array(encoded.length * 2 + 4)).buffer);
  padded.set(encoded);
  // Every index that the width allows has an entry, which is negative if the dictionary has none.
  const entries = new Int32Array(1 << width).fill(-1);
  entries.set(dictionary.subarray(0, entries.length));
  if (!expand(view, encoded.length, width, entries, out)) throw new RangeError("the runs do not fit their page");
}

let padded = new Uint8Array();
let view = new DataView(padded.buffer);

function expand(bytes: DataView, length: number, width: number, entries: Int32Array, out: Uint16Array): boolean {
  const mask = entries.length - 1;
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
    if (isPacked) {
      for (let bit = 0; filled < end; filled++, bit += width) {
        const code = entries[(bytes.getInt32(at + (bit >> 3), true) >> (bit & 7)) & mask];
        outside |= code;
        out[filled] = code;
      }
    } else {
      const index = bytes.getInt32(at, true) & ((1 << (size * 8)) - 1);
      const code = index > mask ? -1 : entries[index];
      outside |= code;
      // Memory that is never touched costs nothing, and calling `fill` costs more than a short run takes.
      if (code === 0) filled = end;
      else if (end - filled > 64) out.fill(code, filled, (filled = end));
      while (filled < end) out[filled++] = code;
    }
    at += size;
  }
  return outside >= 0;
}

/** Moves the values at the start of `codes` out to their rows, leaving `nullCode` in the rows listed. */
export function spreadOverNulls(codes: Uint16Array, nulls: number[], nullCode: number): void {
  for (let i = nulls.length - 1, end = codes.length; i >= 0; end = nulls[i--]) {
    const row = nulls[i];
    if (end > row + 1) codes.copyWithin(row + 1, row - i, end - i - 1);
    codes[row] = nullCode;
  }
}
