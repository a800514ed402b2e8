import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

const INTERVAL_MS = 250;
/** A collection takes longer as the heap grows, so the wait for the next grows with it. */
const WAIT_PER_MS_SPENT = 10;

let collectGarbage: (() => void) | undefined;
let dueAt = performance.now() + INTERVAL_MS;

/**
 * Frees frames that are no longer referenced. V8 cannot see the native memory behind a frame, so left alone it would
 * keep gigabytes of them.
 */
export async function releaseFrames(): Promise<void> {
  const startedAt = performance.now();
  if (startedAt < dueAt) return;
  if (!collectGarbage) setFlagsFromString("--expose-gc");
  collectGarbage ??= runInNewContext("gc") as () => void;
  collectGarbage();
  const spent = performance.now() - startedAt;
  // Native finalisers run on the next turn of the event loop.
  await setImmediate();
  dueAt = performance.now() + Math.max(INTERVAL_MS, spent * WAIT_PER_MS_SPENT);
}
