// The one place that loads Azure's SDK. It is always given an endpoint and a credential, and never looks for its own.
import { setTimeout as sleep } from "node:timers/promises";
import type { ContainerClient, RestError } from "@azure/storage-blob";
import { AZURE_SETTING, type AzureAddress } from "./azure-address.ts";
import { InputError, firstLineOf, hasCode } from "./errors.ts";
import { withoutSecrets } from "./secrets.ts";

const TRIES = 8;
const TRIES_TO_CONNECT = 4;
const SILENCE_MS = 60_000;
const LONGEST_PAUSE_MS = 60_000;
const BUSY = [408, 429, 500, 502, 503, 504];

export async function openContainer({ account, container }: AzureAddress): Promise<ContainerClient> {
  const setting = process.env[AZURE_SETTING]?.trim();
  const remedy = `Set it to a connection string from the storage account's "Access keys" or "Shared access signature" page.`;
  if (!setting) throw new InputError(`Azure needs ${AZURE_SETTING}, which is not set. ${remedy}`);
  const { BlobServiceClient } = await import("@azure/storage-blob");
  let service;
  try {
    // `patiently` does the retrying: the SDK's own leaves out 429, Retry-After and a server that falls silent.
    service = BlobServiceClient.fromConnectionString(setting, { retryOptions: { maxTries: 1 } });
  } catch {
    throw new InputError(`${AZURE_SETTING} does not hold an endpoint with a key or a SAS. ${remedy}`);
  }
  if (account && service.accountName && account !== service.accountName.toLowerCase()) {
    throw new InputError(
      `The address names the storage account ${account}, but ${AZURE_SETTING} is for ${service.accountName}. Correct one of them.`,
    );
  }
  return service.getContainerClient(container);
}

export const statusOf = (error: unknown): number | undefined => (error as RestError | undefined)?.statusCode;

const codeOf = (error: unknown): string | undefined =>
  (error as RestError).response?.headers.get("x-ms-error-code") ?? (error as RestError).code;

export const isMissingBlob = (error: unknown): boolean =>
  statusOf(error) === 404 && codeOf(error) !== "ContainerNotFound";

/** The blob is no longer the one that a request's condition named. */
export const hasMovedOn = (error: unknown): boolean =>
  isMissingBlob(error) || ["ConditionNotMet", "BlobAlreadyExists", "InvalidRange"].includes(codeOf(error) ?? "");

/** Options for one request, in the SDK's own words. */
export interface Attempt {
  abortSignal: AbortSignal;
  /** Bytes are moving, so the server has not fallen silent. */
  onProgress(): void;
}

/** Tries a request again, less and less often, while Azure is busy or the connection fails. */
export async function patiently<Result>(
  signal: AbortSignal,
  request: (attempt: Attempt) => Promise<Result>,
): Promise<Result> {
  for (let tries = 1; ; tries++) {
    const silence = new AbortController();
    const timer = setTimeout(() => silence.abort(), SILENCE_MS);
    try {
      const abortSignal = AbortSignal.any([signal, silence.signal]);
      return await request({ abortSignal, onProgress: () => void timer.refresh() });
    } catch (error) {
      signal.throwIfAborted();
      const isAbsent = silence.signal.aborted || hasCode(error, "ECONNREFUSED", "ENOTFOUND");
      if (!isPassing(error) || tries >= (isAbsent ? TRIES_TO_CONNECT : TRIES)) throw error;
      const asked = Number((error as RestError).response?.headers.get("retry-after")) * 1000 || 0;
      await sleep(Math.min(Math.max(asked, 100 * 2 ** tries), LONGEST_PAUSE_MS), undefined, { signal });
    } finally {
      clearTimeout(timer);
    }
  }
}

/** A fault of the service or the network, and not of the request or this machine's disk. */
function isPassing(error: unknown): boolean {
  const status = statusOf(error);
  // An answer that began well and was cut short keeps its status.
  if (status) return status < 300 || BUSY.includes(status);
  return ["RestError", "AbortError"].includes((error as Error).name) || hasCode(error, "ECONNRESET", "EPIPE");
}

/** A fault of Azure's as its cause and remedy, with no part of the request. Other errors are left as they are. */
export function azureFault(error: unknown, { container }: AzureAddress, permissions: string): unknown {
  const status = statusOf(error) ?? 0;
  const code = codeOf(error);
  if (code === "ContainerNotFound") {
    return new InputError(`The storage account has no container ${container}. Correct the name, or create it.`);
  }
  if (status === 401 || status === 403) {
    return new InputError(
      `Azure refused access (${code ?? status}). Check that the key or SAS in ${AZURE_SETTING} is current, ` +
        `that it may ${permissions} in ${container}, and that the account's firewall admits this machine.`,
    );
  }
  if (BUSY.includes(status)) return new InputError(`Azure stayed busy (${code ?? status}). Try again later.`);
  const cause = withoutSecrets(firstLineOf(error)).slice(0, 200);
  if (status >= 300) return new InputError(`Azure answered ${status} (${code ?? cause}). Check the address and blob.`);
  if (!isPassing(error)) return error;
  return new InputError(
    `Azure could not be reached (${cause}). Check the network, and the endpoint in ${AZURE_SETTING}.`,
  );
}
