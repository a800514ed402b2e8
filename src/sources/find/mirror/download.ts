import { setMaxListeners } from "node:events";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { addAbortSignal, type Readable } from "node:stream";
import type { ContainerClient } from "@azure/storage-blob";
import { type Attempt, patiently, statusOf } from "../../../support/azure.ts";
import { randomId } from "../../../support/files.ts";
import { plural } from "../../../support/text.ts";
import type { Fetched } from "./fetched.ts";
import type { Blob } from "./types.ts";

const AT_ONCE = 6;
const PROGRESS_MS = 3000;

export interface Transfer {
  container: ContainerClient;
  fetched: Fetched;
  /** Where files stay until they are whole. */
  scratch: string;
  signal: AbortSignal;
  say(line: string): void;
}

export function formatSize(bytes: number): string {
  if (bytes < 1e6) return `${Math.ceil(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

/** Fetches exactly the listed version of each blob, a few at a time. The first failure stops the rest. */
export async function downloadAll(blobs: Blob[], transfer: Transfer): Promise<void> {
  const total = formatSize(blobs.reduce((sum, blob) => sum + blob.size, 0));
  let received = 0;
  const count = blobs.filter(({ size }) => size > 0).length;
  if (count > 0) transfer.say(`Fetching ${plural(count, "file")} (${total}) from Azure.`);
  const timer = setInterval(() => transfer.say(`Fetched ${formatSize(received)} of ${total}.`), PROGRESS_MS);
  const failure = new AbortController();
  const signal = AbortSignal.any([transfer.signal, failure.signal]);
  setMaxListeners(0, signal);
  const queue = blobs.values();
  const takeTurns = async (): Promise<void> => {
    for (const blob of queue) await download(blob, { ...transfer, signal }, (bytes) => (received += bytes));
  };
  await Promise.all(Array.from({ length: AT_ONCE }, () => takeTurns().catch((error) => failure.abort(error))));
  clearInterval(timer);
  failure.signal.throwIfAborted();
}

async function download(blob: Blob, transfer: Transfer, count: (bytes: number) => void): Promise<void> {
  const { container, fetched, scratch, signal } = transfer;
  signal.throwIfAborted();
  const draft = join(scratch, `download-${randomId()}`);
  const file = await open(draft, "ax", 0o600);
  let offset = 0;

  async function readOn({ abortSignal, onProgress }: Attempt): Promise<void> {
    const from = offset;
    try {
      // Without the condition, a download that resumed could join two versions of the blob.
      const options = { abortSignal, conditions: { ifMatch: blob.etag }, maxRetryRequests: 0 };
      const { readableStreamBody } = await container.getBlobClient(blob.name).download(from, undefined, options);
      for await (const chunk of addAbortSignal(abortSignal, readableStreamBody as Readable)) {
        await file.appendFile(chunk);
        offset += chunk.length;
        count(chunk.length);
        onProgress();
      }
    } catch (error) {
      // A cut that made headway is no reason to give up, however often it happens.
      const isCut = !statusOf(error) && !(error as NodeJS.ErrnoException).syscall;
      if (!isCut || offset === from) throw error;
    }
    if (offset === from || offset > blob.size) throw new Error(`${blob.name} is not of the size that Azure listed.`);
  }

  try {
    while (offset < blob.size) await patiently(signal, readOn);
    await file.sync();
  } finally {
    await file.close();
  }
  fetched.add(blob, draft);
}
