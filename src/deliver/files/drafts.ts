import { createHash } from "node:crypto";
import { createReadStream, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { randomId } from "../../support/files.ts";
import type { Sender } from "../parcel.ts";
import type { Draft } from "./store.ts";

/** MD5 because Azure keeps one for each blob, which lets a copy be checked without fetching it. */
export async function md5Of(contents: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<string> {
  const hash = createHash("md5");
  for await (const chunk of contents) hash.update(chunk);
  return hash.digest("hex");
}

/** Drafts are kept in the pipeline's lease, and go with it. */
export async function draftBy({ lease }: Sender, write: (path: string) => unknown): Promise<Draft> {
  const path = join(lease.work, `draft-${randomId()}`);
  await write(path);
  return { path, md5: await md5Of(createReadStream(path)), bytes: statSync(path).size };
}

export const draftOf = (sender: Sender, contents: string | Buffer): Promise<Draft> =>
  draftBy(sender, (path) => writeFileSync(path, contents));
