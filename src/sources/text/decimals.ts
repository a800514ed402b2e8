// Reads numbers straight from a column's bytes, so that no string is made of them.
const [MINUS, POINT, ZERO] = [45, 46, 48];
/** A double holds this many digits exactly, and one division by a power of ten then rounds as a full parser does. */
const MOST_DIGITS = 15;
const POWERS = Float64Array.from({ length: MOST_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

export interface Decimals {
  /** For each value. NaN unless it is only digits, with perhaps a minus sign and a point. */
  numbers: Float64Array;
  /** Where those NaNs are, but for the empty values. */
  unread: number[];
  /** Bit `n` is set if some value has `n` places, so 1 means that all are whole. */
  places: number;
}

/** Each value runs from its start up to the byte before the next. */
export function readDecimals(bytes: Uint8Array, starts: Int32Array): Decimals {
  const numbers = new Float64Array(starts.length - 1);
  const unread: number[] = [];
  const places = readAll(bytes, starts, numbers);
  for (let i = 0; i < numbers.length; i++)
    if (Number.isNaN(numbers[i]) && starts[i + 1] - starts[i] > 1) unread.push(i);
  return { numbers, unread, places };
}

function readAll(bytes: Uint8Array, starts: Int32Array, numbers: Float64Array): number {
  let places = 0;
  for (let i = 0; i < numbers.length; i++) {
    const end = starts[i + 1] - 1;
    const first = end > starts[i] && bytes[starts[i]] === MINUS ? starts[i] + 1 : starts[i];
    let digits = 0;
    let point = end;
    let at = first;
    for (; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
      else if (digit === POINT - ZERO && point === end && at > first && at < end - 1) point = at;
      else break;
    }
    const isPlain = at === end && first < end && end - first <= MOST_DIGITS;
    const own = isPlain ? Math.max(0, end - point - 1) : 0;
    places |= 1 << own;
    numbers[i] = isPlain ? ((first > starts[i] ? -1 : 1) * digits) / POWERS[own] : NaN;
  }
  return places;
}
