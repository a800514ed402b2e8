import { InputError } from "../../support/errors.ts";
import { digest } from "../../support/files.ts";
import type { Parcel } from "../parcel.ts";
import { type Item, manifestName, manifestText } from "./contents.ts";
import { draftOf } from "./drafts.ts";
import type { Entry, Ledger } from "./ledger.ts";
import type { Draft, Found, Store } from "./store.ts";

/** What has a name at the destination, and whose it is. */
export interface Present {
  name: string;
  found?: Found;
  /** Its entry, if it is exactly as Rollcall sent it. */
  ours?: Entry;
  /** Rollcall sent a file of this name, and someone has changed it since. */
  isAltered: boolean;
}

export interface Wanted extends Present {
  entry: Entry;
  /** Absent if the file there is already right. */
  draft?: Draft;
}

export interface Plan {
  files: Wanted[];
  manifest: Wanted;
  /** Files that an earlier delivery sent, and this one does not. */
  unwanted: Present[];
}

/** Works out what must change, and makes every file that is to be sent. It changes nothing at the destination. */
export async function planFiles(store: Store, ledger: Ledger, items: Item[], parcel: Parcel): Promise<Plan> {
  const known = [...ledger.sent, ...ledger.claimed];
  const lastName = manifestName(parcel.home.pipeline);
  const wantedNames = [...items.map(({ name }) => name), lastName];
  const present = new Map<string, Present>();
  for (const name of new Set([...wantedNames, ...known.map(({ name }) => name)])) {
    const found = await store.look(name);
    const ours = known.find((entry) => entry.name === name && entry.md5 === found?.md5);
    const isAltered = Boolean(found?.isFile && !ours && ledger.sent.some((entry) => entry.name === name));
    present.set(name, { name, found, ours, isAltered });
  }
  // A delivery that was under way meanwhile would make its own files look like a stranger's.
  await ledger.checkUnchanged();
  refuseForeign(wantedNames.map((name) => present.get(name)!));

  async function want({ name, source, make }: Item): Promise<Wanted | undefined> {
    const there = present.get(name)!;
    // An older delivery may still be sending it. Sending it again makes that one's write fail.
    const isContested = ledger.claimed.some((entry) => entry.name === name && entry.md5 !== there.found?.md5);
    if (there.ours?.source === source && !isContested) return { ...there, entry: there.ours };
    const draft = await make();
    const isRight = draft?.md5 === there.ours?.md5 && !isContested;
    return (
      draft && {
        ...there,
        entry: { name, bytes: draft.bytes, md5: draft.md5, source },
        draft: isRight ? undefined : draft,
      }
    );
  }

  const files: Wanted[] = [];
  for (const item of items) {
    parcel.signal.throwIfAborted();
    const file = await want(item);
    if (file) files.push(file);
  }
  const text = manifestText(
    parcel,
    files.map(({ entry }) => entry),
  );
  const manifest = (await want({ name: lastName, source: digest(text), make: () => draftOf(parcel, text) }))!;
  const isWanted = ({ name }: Present): boolean => name === lastName || files.some((file) => file.name === name);
  return { files, manifest, unwanted: [...present.values()].filter((each) => !isWanted(each)) };
}

function refuseForeign(wanted: Present[]): void {
  const foreign = wanted.filter(({ found, ours, isAltered }) => found && !ours && !isAltered).map(({ name }) => name);
  if (foreign.length === 0) return;
  throw new InputError(
    `It already holds ${foreign.join(", ")}, which this pipeline did not put there. ` +
      "Move that away, or deliver to a folder of its own.",
  );
}
