// A destination's record of the files that Rollcall put there. A file is claimed in it before it is sent, so that after
// a kill at any point, and from any warehouse, Rollcall's files can be told from everyone else's.
import { z } from "zod";
import { InputError } from "../../support/errors.ts";
import { FORMAT } from "../../support/files.ts";
import type { Parcel, Stamp } from "../parcel.ts";
import { deliveredManifest, listedFile, manifestName } from "./contents.ts";
import { draftOf } from "./drafts.ts";
import { type Found, OWN_FOLDER, Overtaken, type Store } from "./store.ts";

const entry = listedFile.extend({ source: z.string().optional() });

const stored = z.object({
  format: z.number(),
  version: z.string(),
  run: z.string(),
  isSample: z.boolean(),
  sent: z.array(entry),
  claimed: z.array(entry),
});

export type Entry = z.infer<typeof entry>;

export interface Ledger {
  stamp?: Stamp;
  sent: Entry[];
  /** By a delivery that has not finished. They may have arrived, or may yet. */
  claimed: Entry[];
  /** Throws `Overtaken` if another delivery has written the ledger since this one read it. */
  checkUnchanged(): Promise<void>;
  write(stamp: Stamp, sent: Entry[], claimed: Entry[]): Promise<void>;
  /** Whether it already says this, and claims nothing. */
  says(stamp: Stamp, sent: Entry[]): boolean;
}

export async function readLedger(store: Store, parcel: Parcel): Promise<Ledger> {
  const { pipeline } = parcel.home;
  const name = `${OWN_FOLDER}/${pipeline}.json`;
  const file = await store.read(name);
  const json = parseJson(file?.bytes);
  if ((json?.format ?? 0) > FORMAT) throw new InputError(`${name} is from a newer Rollcall. Upgrade to deliver there.`);
  const ledger = stored.safeParse(json).data;
  const listed = await readManifest(store, pipeline);
  let found: Found | undefined = file?.found;
  const textOf = ({ version, run, isSample }: Stamp, sent: Entry[], claimed: Entry[]): string =>
    JSON.stringify(stored.parse({ format: FORMAT, version, run, isSample, sent, claimed }));

  return {
    stamp: ledger ?? listed?.stamp,
    // The manifest is written after the ledger, so it vouches for itself. It also stands in for a ledger that is lost.
    sent: [...(ledger?.sent ?? listed?.files ?? []), ...(listed ? [listed.itself] : [])],
    claimed: ledger?.claimed ?? [],
    says: (stamp, sent) => file?.bytes.toString() === textOf(stamp, sent, []),
    async checkUnchanged() {
      if ((await store.look(name))?.tag !== found?.tag) throw new Overtaken();
    },
    async write(stamp, sent, claimed) {
      found = await store.put(name, await draftOf(parcel, textOf(stamp, sent, claimed)), found);
    },
  };
}

async function readManifest(
  store: Store,
  pipeline: string,
): Promise<{ stamp: Stamp; files: Entry[]; itself: Entry } | undefined> {
  const name = manifestName(pipeline);
  const file = await store.read(name);
  const manifest = deliveredManifest.safeParse(parseJson(file?.bytes)).data;
  if (!file || manifest?.pipeline !== pipeline) return undefined;
  const { run, isSample, files } = manifest;
  const itself = { name, bytes: file.bytes.length, md5: file.found.md5 ?? "" };
  return { stamp: { version: run, run, isSample }, files, itself };
}

function parseJson(bytes: Buffer | undefined): { format?: number } | undefined {
  try {
    return bytes && JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}
