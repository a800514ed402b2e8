import { isLeased } from "../../support/lease.ts";
import { allHomes } from "../../warehouse/layout.ts";

const TICK_MS = 5000;
const STANDSTILL_MINUTES = 30;

export const STOOD_STILL =
  `The run gave no sign of life for ${STANDSTILL_MINUTES} minutes, and was killed. ` +
  "Check that the folders which it reads and delivers to are answering.";

/**
 * Calls `onStandstill` if a run has frozen, as on a share that hangs, where it would hold up every schedule for good.
 * A live run renews its lease, or waits behind one that does. Returns the function that ends the watch.
 */
export function watchForStandstill(warehouse: string, onStandstill: () => void): () => void {
  // Counted in ticks, so that time for which the whole machine was suspended is not held against the run.
  let stillTicks = 0;
  const timer = setInterval(() => {
    stillTicks = isAnyRunAlive(warehouse) ? 0 : stillTicks + 1;
    if (stillTicks * TICK_MS === STANDSTILL_MINUTES * 60_000) onStandstill();
  }, TICK_MS);
  return () => clearInterval(timer);
}

function isAnyRunAlive(warehouse: string): boolean {
  try {
    return allHomes(warehouse).some(({ lease }) => isLeased(lease));
  } catch {
    // Nor can a run be using a warehouse that cannot be read.
    return false;
  }
}
