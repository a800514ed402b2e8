// How a task's process is started. None of it changes a result.

export const V8_FLAGS = [
  // Every core is busy with a task, so V8's helper threads only get in the way, and no one is waiting on a pause.
  "--single-threaded",
  "--no-incremental-marking",
  // The next job runs the same code, however many collections come between.
  "--no-flush-bytecode",
  // Optimises the hot loops, and not the code around them. Later versions of Node refuse the flag.
  ...(process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : []),
];

/** Large arrays are reused, rather than given back to the kernel and faulted in again. Only glibc reads this. */
export const GLIBC_TUNABLES = [
  "glibc.malloc.hugetlb=1",
  `glibc.malloc.mmap_threshold=${32 * 2 ** 20}`,
  `glibc.malloc.trim_threshold=${256 * 2 ** 20}`,
].join(":");
