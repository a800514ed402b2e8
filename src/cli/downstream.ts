import { downstreamOf, loadNeighbours } from "../project/downstream.ts";
import type { Loaded } from "../project/load.ts";
import { lastPublished } from "../runner/record.ts";
import type { RunRequest } from "../runner/types.ts";
import { messageOf } from "../support/errors.ts";
import { allHomes, homeOf } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";
import { type RunOptions, requestFor, settingsOf } from "./request.ts";

export interface Downstream {
  requests: RunRequest[];
  /** Files that may read from it, but cannot be run. They stop no other pipeline. */
  faults: string[];
}

/** Each pipeline that reads from `first` is run on what it last published from, but as at the same day. */
export async function findDownstream(first: Loaded, options: RunOptions): Promise<Downstream> {
  const faults: string[] = [];
  const onFault = (file: string, error: unknown): void =>
    void faults.push(`${file} could not be considered for --downstream. ${messageOf(error)}`);
  const published = allHomes(options.warehouse).flatMap((home) => currentManifest(home)?.pipelineFile ?? []);
  const readers = downstreamOf(first, await loadNeighbours(first, published, onFault));
  const requests = readers.flatMap((loaded) => {
    const last = lastPublished(homeOf(options.warehouse, loaded.pipeline.name));
    const settings = last ? settingsOf(last) : { data: undefined, map: undefined, param: {} };
    const param = Object.entries({ ...settings.param, today: options.param.today }).filter(
      ([, value]) => value !== undefined,
    );
    const trigger = `${options.trigger}, after ${first.pipeline.name}`;
    try {
      return requestFor(loaded, {
        ...options,
        ...settings,
        isSample: false,
        param: Object.fromEntries(param),
        trigger,
      });
    } catch (error) {
      onFault(loaded.ref.file, error);
      return [];
    }
  });
  return { requests, faults };
}
