import { extname } from "node:path";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import type { BlobRequestConditions, BlockBlobClient, ContainerClient } from "@azure/storage-blob";
import { parseAzure } from "../support/azure-address.ts";
import { type Attempt, azureFault, hasMovedOn, isMissingBlob, openContainer, patiently } from "../support/azure.ts";
import { md5Of } from "./files/drafts.ts";
import { sendFiles } from "./files/send.ts";
import { type Found, Overtaken, type Store } from "./files/store.ts";
import type { Outcome, Parcel } from "./parcel.ts";

/** A larger file goes in blocks, which appear together when the last has arrived. */
const BLOCK_BYTES = 8 * 2 ** 20;

const CONTENT_TYPES: Record<string, string> = {
  ".parquet": "application/vnd.apache.parquet",
  ".csv": "text/csv; charset=utf-8",
  ".html": "text/html; charset=utf-8",
  ".json": "application/json",
};

export async function deliverToAzure(parcel: Parcel): Promise<Outcome> {
  const address = parseAzure(parcel.destination.to);
  const container = await openContainer(address);
  try {
    return await sendFiles(blobStore(container, address.path && `${address.path}/`, parcel.signal), parcel);
  } catch (error) {
    throw azureFault(error, address, "read, create, write and delete");
  }
}

const onlyOver = (found: Found | undefined): BlobRequestConditions =>
  found ? { ifMatch: found.tag } : { ifNoneMatch: "*" };

/** Every change names the version of the blob that it replaces, so a write that is held up cannot undo a later one. */
function blobStore(container: ContainerClient, prefix: string, signal: AbortSignal): Store {
  const blob = (name: string): BlockBlobClient => container.getBlockBlobClient(prefix + name);
  const ifPresent = <Result>(request: (attempt: Attempt) => Promise<Result>): Promise<Result | undefined> =>
    patiently(signal, request).catch((error) => (isMissingBlob(error) ? undefined : Promise.reject(error)));
  const change = <Result>(request: (attempt: Attempt) => Promise<Result>): Promise<Result> =>
    patiently(signal, request).catch((error) => Promise.reject(hasMovedOn(error) ? new Overtaken() : error));

  return {
    look: (name) =>
      ifPresent(async (attempt) => {
        const { etag, contentMD5, metadata } = await blob(name).getProperties(attempt);
        const md5 = contentMD5 && Buffer.from(contentMD5).toString("hex");
        return { tag: etag!, md5, isFile: metadata?.hdi_isfolder !== "true" };
      }),
    read: (name) =>
      ifPresent(async (attempt) => {
        const { etag, readableStreamBody } = await blob(name).download(0, undefined, {
          ...attempt,
          maxRetryRequests: 0,
        });
        const bytes = await buffer(readableStreamBody as Readable);
        return { bytes, found: { tag: etag!, md5: await md5Of([bytes]), isFile: true } };
      }),
    put: (name, { path, md5 }, over) =>
      change(async (attempt) => {
        const { etag } = await blob(name).uploadFile(path, {
          ...attempt,
          conditions: onlyOver(over),
          blobHTTPHeaders: { blobContentMD5: Buffer.from(md5, "hex"), blobContentType: CONTENT_TYPES[extname(name)] },
          maxSingleShotSize: BLOCK_BYTES,
          blockSize: BLOCK_BYTES,
        });
        return { tag: etag!, md5, isFile: true };
      }),
    async remove(name, found) {
      await change((attempt) => blob(name).delete({ ...attempt, conditions: onlyOver(found) }));
    },
  };
}
