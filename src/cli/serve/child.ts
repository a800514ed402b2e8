import { once } from "node:events";
import { constants } from "node:os";
import { join } from "node:path";
import { buildDir } from "../../project/paths.ts";
import { messageOf } from "../../support/errors.ts";
import { killGroup, spawnTethered } from "../../support/tether.ts";
import type { Queued } from "../options.ts";
import { STOOD_STILL, watchForStandstill } from "./standstill.ts";

const OUTPUT_KEPT = 2000;
const PROGRESS = /^((Running|Jobs go) .*|.* (done in [\d.]+ \w+.*|skipped: unchanged))\n/gm;
const ASKED_TO_STOP = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface Ended {
  isSuccess: boolean;
  /** It was asked to stop by a signal, and so came to no verdict. */
  wasStopped: boolean;
  /** The end of what it printed, which says why it failed. */
  output: string;
}

/** A run of `serve` is the same command that a person or cron would start, in a process of its own. */
export async function runCommand(args: string[], { warehouse, redis = "" }: Queued, webhook = ""): Promise<Ended> {
  const command = [process.execPath, join(buildDir, "cli.js"), ...args, "--no-worker", `--warehouse=${warehouse}`];
  // Secrets go by the environment, which other users cannot list.
  const env = { ...process.env, REDIS_URL: redis, ROLLCALL_WEBHOOK: webhook };
  let output = "";
  try {
    const child = spawnTethered(command, ["ignore", "ignore", "pipe", "pipe"], env);
    child.stderr?.setEncoding("utf8").on("data", (text) => (output = (output + text).slice(-OUTPUT_KEPT)));
    let stoodStill = false;
    const unwatch = watchForStandstill(warehouse, () => ((stoodStill = true), killGroup(child)));
    const [code, signal] = await once(child, "close").finally(unwatch);
    if (stoodStill) return { isSuccess: false, wasStopped: false, output: STOOD_STILL };
    return {
      isSuccess: code === 0,
      wasStopped: ASKED_TO_STOP.some((name) => signal === name || code === 128 + constants.signals[name]),
      output: signal ? `The run was killed (${signal}).` : output.replace(PROGRESS, "").trim(),
    };
  } catch (error) {
    return { isSuccess: false, wasStopped: false, output: `The run could not be started: ${messageOf(error)}` };
  }
}
