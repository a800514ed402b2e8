import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseAzure } from "../../../support/azure-address.ts";
import { azureFault, hasMovedOn, openContainer } from "../../../support/azure.ts";
import { InputError } from "../../../support/errors.ts";
import { acquireLease } from "../../../support/lease.ts";
import { onceEach } from "../../../support/text.ts";
import { type Transfer, downloadAll } from "./download.ts";
import { openFetched } from "./fetched.ts";
import { listRemote } from "./list.ts";
import { makePlace } from "./place.ts";
import type { MirrorRequest, OpenData, Remote } from "./types.ts";
import { type Wanted, wantedBlobs } from "./wanted.ts";

const LOOKS = 6;
const SPARK_POLL_MS = 2000;

/** Brings the local copy of an Azure address up to date, and holds it until it is released. */
export async function openMirror(address: string, request: MirrorRequest): Promise<OpenData> {
  const { pipeline, say, signal = new AbortController().signal } = request;
  const azure = parseAzure(address);
  const container = await openContainer(azure);
  const place = makePlace(`${container.url.split("?")[0]}/${azure.path}`, request);
  const lease = await acquireLease(place.lease, `a run of ${pipeline}`, {
    signal,
    onWait: ({ pid }) => say(`Waiting for process ${pid} to finish with the mirror of ${address}.`),
  });
  const transfer: Transfer = { container, fetched: openFetched(place, lease), scratch: lease.work, signal, say };

  const data: OpenData = {
    dir: place.files,
    warnings: [],
    named: (text) =>
      text.replaceAll(data.dir, () => address).replaceAll(place.files, () => address.replace(/\/[^/]*$/, "")),
    release: lease.release,
    async refresh() {
      try {
        const { blobs, file = "", warnings } = await settle(azure.path, transfer, place.files, request);
        if (blobs.size === 0) throw new InputError("There is nothing there. Check the path, in which case matters.");
        data.dir = join(place.files, file);
        data.warnings = warnings;
      } catch (error) {
        signal.throwIfAborted();
        const fault = azureFault(error, azure, "list and read");
        throw fault instanceof InputError
          ? new InputError(`Cannot read ${address}. ${data.named(fault.message)}`)
          : fault;
      }
    },
  };
  await data.refresh().catch((error) => {
    lease.release();
    throw error;
  });
  return data;
}

/** Goes on until a listing finds nothing more to fetch, so that the files are those of one moment. */
async function settle(path: string, transfer: Transfer, dir: string, request: MirrorRequest): Promise<Remote> {
  const { container, signal, say } = transfer;
  const { waitSeconds = 0 } = request;
  const deadline = Date.now() + waitSeconds * 1000;
  const sayOnce = onceEach(say);
  for (let changes = 0; changes < LOOKS;) {
    const remote = await listRemote(container, path, signal);
    const caught = await catchUp(remote, transfer, dir, request).catch((error) => {
      if (!hasMovedOn(error)) throw error;
      say("A blob changed while it was fetched. Looking again.");
    });
    if (caught?.unfinished) {
      const why = `Spark has not finished with ${caught.unfinished}`;
      if (Date.now() >= deadline) {
        throw new InputError(
          `${why}. Run again once it has, or raise --wait. If it was stopped, repeat the export and delete that folder.`,
        );
      }
      sayOnce(`Waiting up to ${waitSeconds} s for Azure: ${why}.`);
    } else if (caught && !caught.hasFetched) return { ...remote, warnings: [...remote.warnings, ...caught.warnings] };
    await sleep(caught?.unfinished ? SPARK_POLL_MS : 200 * changes++, undefined, { signal });
  }
  throw new InputError("Its blobs kept changing while they were fetched. Run again once the export has finished.");
}

/** Fetches in rounds, because a mapping file or a Delta log says what else is wanted. */
async function catchUp(
  remote: Remote,
  transfer: Transfer,
  dir: string,
  request: MirrorRequest,
): Promise<Wanted & { hasFetched: boolean }> {
  const { fetched } = transfer;
  fetched.keepOnly([...remote.blobs.values()]);
  for (let hasFetched = false; ; hasFetched = true) {
    const wanted = await wantedBlobs(remote, request, dir, fetched);
    if (wanted.unfinished) return { ...wanted, hasFetched };
    const missing = wanted.blobs.filter((blob) => !fetched.has(blob));
    if (missing.length === 0) {
      fetched.keepOnly(wanted.blobs);
      return { ...wanted, hasFetched };
    }
    await downloadAll(missing, transfer);
  }
}
