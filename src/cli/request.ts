import { stepsUpTo } from "../dag/graph.ts";
import { parseParams } from "../dag/params.ts";
import { type DeliveryOptions, type Destination, destinationsOf } from "../deliver/destination.ts";
import { chooseData } from "../project/data.ts";
import type { Loaded } from "../project/load.ts";
import type { RunRecord } from "../runner/record.ts";
import type { RunRequest } from "../runner/types.ts";
import { UsageError } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import type { Printed, Queued } from "./options.ts";

/** What one pipeline is run on. */
interface Settings {
  data?: string;
  /** Set by a retry, whose folder alone may not show that it is a sample. */
  isSample?: boolean;
  map?: string;
  param: Record<string, string>;
}

export interface RunOptions extends Settings, DeliveryOptions, Queued, Printed {
  /** Set by a retry, in place of the flags that gave them. */
  destinations?: Destination[];
  only?: string;
  downstream?: boolean;
  force?: boolean;
  dryRun?: boolean;
  unattended?: boolean;
  worker: boolean;
  concurrency?: number;
  timeout?: number;
  wait: number;
  webhook?: string;
  trigger: string;
}

export const settingsOf = ({ dataDir, isSample, mapFile, params }: RunRecord): Settings => ({
  data: dataDir,
  isSample,
  map: mapFile,
  param: params,
});

export function requestFor(loaded: Loaded, options: RunOptions): RunRequest {
  const { pipeline, steps } = loaded;
  const { warehouse, only, trigger, force = false, unattended = false } = options;
  parseParams(pipeline, options.param);
  const tasks = pipeline.tasks.map(({ name }) => name);
  if (only !== undefined && !tasks.includes(only))
    throw new UsageError(`${pipeline.name} has no task ${only}. ${suggest(only, tasks)}`);
  const { dataDir, isSample } = chooseData(pipeline.name, options.data || undefined);
  const hasFiles = Object.keys(pipeline.sources).length > 0;
  return {
    loaded: only ? { ...loaded, steps: stepsUpTo(only, steps) } : loaded,
    dataDir,
    isSample: hasFiles && (options.isSample || isSample),
    mapFile: options.map || undefined,
    params: options.param,
    deliver: options.destinations ?? destinationsOf(options),
    timeoutSeconds: options.timeout,
    waitSeconds: options.wait,
    warehouse,
    only,
    downstream: options.downstream,
    trigger,
    force,
    unattended,
  };
}
