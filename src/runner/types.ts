import type { Destination } from "../deliver/destination.ts";
import type { DataFolder } from "../project/data.ts";
import type { Loaded } from "../project/load.ts";
import type { Lease } from "../support/lease.ts";
import type { Home } from "../warehouse/layout.ts";
import type { CheckSettings } from "./checks.ts";
import type { Executor } from "./job.ts";
import type { Journal } from "./journal.ts";

export interface RunRequest extends DataFolder {
  loaded: Loaded;
  warehouse: string;
  params: Record<string, string>;
  mapFile?: string;
  /** Stops at this task, which is the last of `loaded.steps`, and publishes nothing. */
  only?: string;
  /** The pipelines that read from this one are to follow it. */
  downstream?: boolean;
  deliver: Destination[];
  force: boolean;
  trigger: string;
  /** Nobody is there to overrule a `hold`. */
  unattended: boolean;
  waitSeconds: number;
  timeoutSeconds?: number;
}

export interface Run extends CheckSettings {
  request: RunRequest;
  home: Home;
  lease: Lease;
  journal: Journal;
  executor: Executor;
  signal: AbortSignal;
}
