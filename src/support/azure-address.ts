// An address may hold a secret, so no refusal here repeats what was typed.
import { homedir } from "node:os";
import { posix } from "node:path";
import { UsageError } from "./errors.ts";
import { holdsSecret } from "./secrets.ts";

/** The setting that holds the account's endpoint, and its key or SAS. */
export const AZURE_SETTING = "AZURE_STORAGE_CONNECTION_STRING";

export interface AzureAddress {
  /** Only an abfss:// address names one. */
  account?: string;
  container: string;
  /** With no slash at either end. Empty for the whole container. */
  path: string;
}

const SHORT_FORM = /^az:\/\/(?<container>[^/]*)(?<path>.*)$/is;
const SYNAPSE_FORM = /^abfss?:\/\/(?<container>[^/@]*)@(?<account>[a-z\d]+)\.[a-z\d.-]+(?<path>\/.*)?$/is;
const CONTAINER = /^[a-z\d][a-z\d-]{1,61}[a-z\d]$|^\$[a-z]+$/;
const FORMS = "az://CONTAINER/PATH or abfss://CONTAINER@ACCOUNT.dfs.core.windows.net/PATH";

export const isAzure = (text: string): boolean => /^(az|abfss?):\/\//i.test(text);

export function parseAzure(text: string): AzureAddress {
  if (text.includes("?") || holdsSecret(text)) {
    throw new UsageError(`An Azure address takes no key or SAS. Leave it out, and put it in ${AZURE_SETTING}.`);
  }
  const { account, container = "", path = "" } = (SHORT_FORM.exec(text) ?? SYNAPSE_FORM.exec(text))?.groups ?? {};
  if (!CONTAINER.test(container)) {
    throw new UsageError(
      `Write an Azure address as ${FORMS}. A container's name has 3 to 63 small letters, digits and hyphens.`,
    );
  }
  if (hasDotSegment(path)) throw new UsageError("An Azure address cannot have . or .. in its path. Write it in full.");
  return { account: account?.toLowerCase(), container, path: path.replace(/^\/+|\/+$/g, "") };
}

/** A URL cannot name such a blob: it would lead to another. */
export const hasDotSegment = (name: string): boolean => /(^|[/\\])\.\.?([/\\]|$)/.test(name);

/** Where data is or goes, as it is stored: an Azure address once checked, or a path once resolved. */
export function placeOf(text: string, resolvePath: (path: string) => string, otherForms = ""): string {
  if (isAzure(text)) {
    parseAzure(text);
    return text.replace(/\/+$/, "");
  }
  if (/^([a-z][a-z\d+.:-]*:\/\/|(az|abfss?):)/i.test(text) || holdsSecret(text)) {
    throw new UsageError(
      `That kind of address is not understood. Give a path${otherForms}, or for Azure ${FORMS}, with the key or SAS in ${AZURE_SETTING}.`,
    );
  }
  // A shell leaves the ~ in --deliver=~/reports.
  return resolvePath(text.replace(/^~(?=\/)/, homedir));
}

/** Whether one Azure address is at or under another. */
export function isUnder(inner: string, outer: string): boolean {
  const [a, b] = [inner, outer].map(parseAzure).map(({ container, path }) => posix.join(container, path, "/"));
  return a.startsWith(b);
}
