import { basename, dirname } from "node:path";
import { knownPipelines } from "../project/locate.ts";
import { lastSuccess, latestRuns } from "../runner/record.ts";
import { UsageError } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import { allHomes } from "../warehouse/layout.ts";
import { type RunSettings, runSettingsSchema } from "./arguments.ts";
import { readSchedules } from "./schedules.ts";

/** What to run a pipeline with when only its name is given: its schedule's settings, its last run's, or none. */
export function runSettings(warehouse: string, pipeline: string, scheduleId?: string): RunSettings {
  const schedules = readSchedules(warehouse).schedules.filter((schedule) => schedule.pipeline === pipeline);
  const schedule = scheduleId ? schedules.find(({ id }) => id === scheduleId) : schedules[0];
  if (schedule) return runSettingsSchema.parse(schedule);
  if (scheduleId) throw new UsageError(`${pipeline} has no schedule ${scheduleId}.`);

  const home = allHomes(warehouse).find((each) => each.pipeline === pipeline);
  const [latest] = home ? latestRuns([home], 1) : [];
  if (home && latest) {
    // A failure may have been a mistyped folder, but a hold is waiting to be published.
    const { ref, dataDir, isSample, params, mapFile: map } = latest.isHeld ? latest : (lastSuccess(home) ?? latest);
    // A sample is reached through the folder above it, or it would pass for real data.
    return { ref, params, map, dataDir: isSample && basename(dataDir) === "sample" ? dirname(dataDir) : dataDir };
  }

  const known = knownPipelines();
  const file = known.get(pipeline);
  if (file) return { ref: { name: pipeline, file }, params: {} };
  throw new UsageError(`There is no pipeline ${pipeline}. ${suggest(pipeline, [...known.keys()])}`);
}
