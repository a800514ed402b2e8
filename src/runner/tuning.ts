// How a task's process is started. None of it changes a result.
import { availableParallelism } from "node:os";

export const V8_FLAGS = [
  // Every core is busy with a task, so V8's helper threads only get in the way, and no one is waiting on a pause.
  "--single-threaded",
  "--no-incremental-marking",
  // The next job runs the same code, however many collections come between.
  "--no-flush-bytecode",
  // Megabytes. A young generation of one size is not given back after each full collection, to be faulted in again.
  "--min-semi-space-size=4",
  "--max-semi-space-size=4",
  // Optimises the hot loops, and not the code around them. Later versions of Node refuse the flag.
  ...(process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : []),
];

/** Large arrays are reused, rather than given back to the kernel and faulted in again. Only glibc reads this. */
export const GLIBC_TUNABLES = [
  "glibc.malloc.hugetlb=1",
  `glibc.malloc.mmap_threshold=${32 * 2 ** 20}`,
  `glibc.malloc.trim_threshold=${256 * 2 ** 20}`,
  // Polars' threads then reuse that memory too. With more cores they would queue for it.
  ...(availableParallelism() <= 2 ? ["glibc.malloc.arena_max=1"] : []),
].join(":");
