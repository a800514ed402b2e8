import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { type Loaded, loadPipeline } from "../project/load.ts";
import { ownCopy } from "../project/locate.ts";
import { isUnchanged } from "../sources/find/place.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { randomId, readScratch, remove } from "../support/files.ts";
import { commit } from "./cache.ts";
import { compute } from "./compute.ts";
import { outcomeOf } from "./faults.ts";
import { type JobFile, type Outcome, type Ticket, jobFile } from "./job.ts";

const loadedByCode = new Map<string, Loaded>();

export async function preload(ref: JobFile["ref"]): Promise<Loaded> {
  const loaded = await loadPipeline(ownCopy(ref));
  loadedByCode.set(loaded.code, loaded);
  return loaded;
}

/** Makes one attempt at a job, and leaves its result in the cache. Safe to repeat, even at the same time. */
export async function perform(ticket: Ticket): Promise<Outcome> {
  const job = readScratch<JobFile>(jobFile(ticket));
  if (!job) return { kind: "abandoned", message: "its run has ended" };
  let loaded: Loaded;
  try {
    loaded = loadedByCode.get(job.code) ?? (await preload(job.ref));
  } catch (error) {
    return { kind: "declined", message: `it cannot load the pipeline: ${messageOf(error)}` };
  }
  if (loaded.code !== job.code) return { kind: "declined", message: "its code differs from the run's" };

  const entry = join(job.cache, ticket.key);
  if (existsSync(entry)) return { kind: "done" };
  const draft = join(ticket.work, `attempt-${randomId()}`);
  try {
    mkdirSync(draft);
    const startedAt = performance.now();
    const result = await compute(loaded, job, draft);
    checkSourcesUnchanged(job);
    commit(draft, entry, { ...result, milliseconds: Math.round(performance.now() - startedAt) });
    return { kind: "done" };
  } catch (error) {
    return outcomeOf(error);
  } finally {
    remove(draft);
  }
}

/** What was read must be what the job's key says was there. */
function checkSourcesUnchanged({ args, dataDir }: JobFile): void {
  for (const { file } of args.flatMap((arg) => ("source" in arg ? arg.slices : []))) {
    if (isUnchanged(dataDir, file)) continue;
    throw new InputError(`${file.path} changed while it was being read. Run again once the export has finished.`);
  }
}
