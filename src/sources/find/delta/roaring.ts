// The portable form of a 64-bit Roaring bitmap. The libraries for it are native add-ons, and only reading is needed.

const [WITHOUT_RUNS, WITH_RUNS] = [12346, 12347];
const MOST_IN_ARRAY = 4096;

/** The members of a set that should have `count` of them, in order. No file has 2^32 rows, so one bucket is all. */
export function readBitmap(bytes: Buffer, count: number): Uint32Array {
  let at = 0;
  const take = (size: number): number => bytes.readUIntLE((at += size) - size, size);
  const [buckets, highBuckets] = [take(4), take(4)];
  if (buckets === 0 && count === 0) return new Uint32Array();
  if (buckets !== 1 || highBuckets !== 0 || take(4) !== 0) throw new Error("it names rows that no file has");

  const [cookie, lastContainer] = [take(2), take(2)];
  if (cookie !== WITH_RUNS && cookie !== WITHOUT_RUNS) throw new Error("it is not a Roaring bitmap");
  const length = cookie === WITH_RUNS ? lastContainer + 1 : take(4);
  const runFlags = bytes.subarray(at, (at += cookie === WITH_RUNS ? Math.ceil(length / 8) : 0));
  const containers = Array.from({ length }, () => ({ base: take(2) * 2 ** 16, size: take(2) + 1 }));
  if (containers.reduce((sum, { size }) => sum + size, 0) !== count) throw new Error("it disagrees with the log");
  // The containers' offsets are of no use to one who reads them all.
  if (cookie === WITHOUT_RUNS || length >= 4) at += 4 * length;

  const members = new Uint32Array(count);
  let found = 0;
  for (const [index, { base, size }] of containers.entries()) {
    if (runFlags[index >> 3] & (1 << (index & 7))) {
      for (let runs = take(2); runs > 0; runs--) {
        const [start, more] = [take(2), take(2)];
        for (let i = 0; i <= more; i++) members[found++] = base + start + i;
      }
    } else if (size <= MOST_IN_ARRAY) {
      for (let i = 0; i < size; i++) members[found++] = base + take(2);
    } else {
      for (let low = 0, byte = 0; low < 2 ** 16; low++) {
        if (low % 8 === 0) byte = take(1);
        if (byte & (1 << (low % 8))) members[found++] = base + low;
      }
    }
  }
  if (found !== count) throw new Error("it disagrees with the log");
  return members;
}
