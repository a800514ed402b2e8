import { posix } from "node:path";
import type { ContainerClient, ContainerListBlobFlatSegmentResponse } from "@azure/storage-blob";
import { hasDotSegment } from "../../../support/azure-address.ts";
import { isMissingBlob, patiently } from "../../../support/azure.ts";
import { InputError } from "../../../support/errors.ts";
import { digest } from "../../../support/files.ts";
import { formatCount } from "../../../support/text.ts";
import { MAPPING_FILES } from "../../layout/mapping/load.ts";
import type { Blob, Remote } from "./types.ts";

const MOST_BLOBS = 500_000;
const NAME_BYTES = 255;

type Listed = Omit<Blob, "path">;

interface Properties {
  contentLength?: number;
  etag?: string;
  lastModified?: Date;
}

/** The blobs under a path, or else the one blob of that name and any mapping file beside it. */
export async function listRemote(container: ContainerClient, path: string, signal: AbortSignal): Promise<Remote> {
  const prefix = path && `${path}/`;
  const below = await listBelow(container, prefix, signal);
  const one = below.length === 0 && path ? await lookUp(container, path, signal) : undefined;
  if (!one) return withPaths(below, prefix.length);
  const folder = path.slice(0, path.lastIndexOf("/") + 1);
  const mappings = await Promise.all(MAPPING_FILES.map((name) => lookUp(container, folder + name, signal)));
  const remote = withPaths([one, ...mappings.flatMap((blob) => blob ?? [])], folder.length);
  return { ...remote, file: [...remote.blobs.keys()][0] };
}

async function listBelow(container: ContainerClient, prefix: string, signal: AbortSignal): Promise<Listed[]> {
  const listed: Listed[] = [];
  let continuationToken: string | undefined;
  do {
    const page = await patiently(signal, async ({ abortSignal }) => {
      const blobs = container.listBlobsFlat({ prefix, includeMetadata: true, abortSignal });
      return (await blobs.byPage({ continuationToken }).next()).value as ContainerListBlobFlatSegmentResponse;
    });
    for (const { name, properties, metadata } of page.segment.blobItems) {
      if (!isPlaceholder(name, properties, metadata)) listed.push(describe(name, properties));
    }
    if (listed.length > MOST_BLOBS) {
      throw new InputError(
        `It holds over ${formatCount(MOST_BLOBS)} blobs. Give the folder that holds just the export.`,
      );
    }
    // A page may be empty, and still not be the last.
    continuationToken = page.continuationToken;
  } while (continuationToken);
  return listed;
}

async function lookUp(container: ContainerClient, name: string, signal: AbortSignal): Promise<Listed | undefined> {
  try {
    const found = await patiently(signal, (attempt) => container.getBlobClient(name).getProperties(attempt));
    return isPlaceholder(name, found, found.metadata) ? undefined : describe(name, found);
  } catch (error) {
    if (isMissingBlob(error)) return undefined;
    throw error;
  }
}

const describe = (name: string, { contentLength = 0, etag = "", lastModified = new Date() }: Properties): Listed => ({
  name,
  size: contentLength,
  // A listing leaves off the quotes that a header has.
  etag: `"${etag.replaceAll('"', "")}"`,
  modified: lastModified,
});

/** Data Lake Storage, Hadoop and Storage Explorer each mark a folder with an empty blob. */
function isPlaceholder(name: string, { contentLength }: Properties, metadata: Record<string, string> = {}): boolean {
  const isMarked = Object.entries(metadata).some((pair) => /^hdi_isfolder=true$/i.test(pair.join("=")));
  return !contentLength && (isMarked || /(\/|_\$folder\$)$/.test(name));
}

/** Gives each blob a path that stays inside the mirror and that a disk can hold, or leaves it out. */
export function withPaths(listed: Listed[], prefixLength: number): Remote {
  const blobs = new Map<string, Blob>();
  const warnings: string[] = [];
  const leaveOut = ({ name, size }: Listed, why: string): void =>
    void (size > 0 && warnings.push(`The blob ${name} was not read, because ${why}. Rename it to include it.`));
  for (const blob of listed) {
    const path = blob.name.slice(prefixLength).split("/").map(fileName).join("/");
    if (hasDotSegment(blob.name)) leaveOut(blob, "its name has . or .. for a folder");
    else if (blobs.has(path) && blobs.get(path)?.name !== blob.name) leaveOut(blob, "another has the same path");
    else blobs.set(path, { ...blob, path });
  }
  for (const path of [...blobs.keys()]) {
    for (let folder = posix.dirname(path); folder !== "."; folder = posix.dirname(folder)) {
      const clash = blobs.get(folder);
      if (clash && blobs.delete(folder)) leaveOut(clash, "a folder has the same name");
    }
  }
  return { blobs, warnings };
}

/** A name that no file can have is replaced by one that is still its own, and that starts and ends as it did. */
function fileName(part: string): string {
  if (part && !/[\p{Cc}\\]/u.test(part) && Buffer.byteLength(part) <= NAME_BYTES) return part;
  const plain = [...part.replace(/[\p{Cc}\\]/gu, "-")];
  return [...plain.slice(0, 25), digest(part).slice(0, 12), ...plain.slice(-25)].join("");
}
