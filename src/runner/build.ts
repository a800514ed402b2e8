import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { type Listing, findSources } from "../sources/find/find.ts";
import { openData } from "../sources/find/mirror/open.ts";
import type { OpenData } from "../sources/find/mirror/types.ts";
import { waitForSources } from "../sources/find/settling.ts";
import { InputError } from "../support/errors.ts";
import type { Home } from "../warehouse/layout.ts";
import { checkNamesAreFree } from "../warehouse/copies.ts";
import { currentManifest } from "../warehouse/manifest.ts";
import { prepareHome } from "../warehouse/mend.ts";
import { collectFindings, publishPass } from "./conclude.ts";
import type { Pass } from "./plan.ts";
import type { Run, RunRequest } from "./types.ts";
import { pinUpstream } from "./upstream.ts";
import { walk } from "./walk.ts";

const PASSES = 3;

/** Refuses a run that could not publish, before any work is done. */
export function checkMayPublish(home: Home, { loaded, isSample, only }: RunRequest): void {
  if (only) return;
  checkNamesAreFree(
    home,
    loaded.pipeline.tables.map(({ table }) => table.name),
  );
  const current = currentManifest(home);
  if (!isSample || !current || current.isSample) return;
  throw new InputError(
    `${home.warehouse} holds ${home.pipeline} built from ${current.dataDir}, and the sample never replaces other data. ` +
      "Give that folder as --data, or try the sample in another --warehouse.",
  );
}

/** A run's work, from finding its sources to the switch. */
export async function build(run: Run): Promise<void> {
  const { request, home, lease, journal, signal } = run;
  const { record } = journal;
  for (const line of prepareHome(home, lease)) journal.say(line);
  const upstream = pinUpstream(request.loaded.pipeline, request.warehouse);
  // What is made from a sample is one too.
  record.isSample ||= Object.values(upstream).some(({ manifest }) => manifest.isSample);
  checkMayPublish(home, { ...request, isSample: record.isSample });
  const current = currentManifest(home);
  if (current?.isSample === record.isSample) run.published = join(home.versions, current.run);
  if (request.force) lease.discard(home.cache);
  mkdirSync(home.cache, { recursive: true });

  const data = await openDataOf(request, signal, journal.say);
  try {
    const { pass, listing } = await walkUntilSteady(run, data, upstream);
    collectFindings(run, pass, listing, data.named);
    if (record.errors.length === 0 && !request.only) publishPass(run, pass);
  } catch (error) {
    throw error instanceof InputError ? new InputError(data.named(error.message)) : error;
  } finally {
    data.release();
  }
}

export function openDataOf(request: RunRequest, signal: AbortSignal, say: (line: string) => void): Promise<OpenData> {
  const { loaded, dataDir, mapFile, warehouse, waitSeconds } = request;
  const { name: pipeline, sources } = loaded.pipeline;
  return openData(dataDir, { pipeline, sources, mapFile, warehouse, waitSeconds, signal, say });
}

/** Only a pass that saw the same files from start to end can be trusted, whether it succeeded or failed. */
async function walkUntilSteady(
  run: Run,
  data: OpenData,
  upstream: Pass["upstream"],
): Promise<{ pass: Pass; listing: Listing }> {
  const { request, params, journal, signal } = run;
  const { loaded, mapFile, warehouse, waitSeconds } = request;
  const dataDir = data.dir;
  const { name: pipeline, sources } = loaded.pipeline;
  const list = async (): Promise<Listing> => findSources(dataDir, sources, { pipeline, mapFile, params, warehouse });

  for (let passes = 1; ; passes++) {
    const settled = await waitForSources(dataDir, sources, { waitSeconds, mapFile, signal, say: journal.say });
    const listing = await list();
    const pass: Pass = { loaded, dataDir, files: listing.files, upstream, finished: new Map() };
    await walk(run, pass);
    signal.throwIfAborted();
    if (!settled.hasChanged() && JSON.stringify((await list()).files) === JSON.stringify(pass.files))
      return { pass, listing: { ...listing, warnings: [...data.warnings, ...listing.warnings, ...settled.warnings] } };
    journal.record.errors = [];
    if (passes === PASSES) {
      throw new InputError(
        `The files in ${dataDir} kept changing while they were read. Run again once the export has finished.`,
      );
    }
    journal.say(`The files in ${dataDir} changed while they were read. Starting again with what is there now.`);
    for (const task of journal.record.tasks) task.jobs = [];
    await data.refresh();
  }
}
