import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../support/errors.ts";
import { type Outcome, type Parcel, checkStillSending, stampOver } from "../parcel.ts";
import { itemsOf } from "./contents.ts";
import { draftOf } from "./drafts.ts";
import { readLedger } from "./ledger.ts";
import { type Wanted, planFiles } from "./plan.ts";
import { Overtaken, type Store } from "./store.ts";

const TRIES = 10;

/** Makes a store hold the parcel's files. If another delivery gets in between, it starts again from what is there. */
export async function sendFiles(store: Store, parcel: Parcel): Promise<Outcome> {
  const outcome: Outcome = { sent: [], removed: [], warnings: [] };
  for (let tries = 1; tries <= TRIES; tries++) {
    try {
      await bringUpToDate(store, parcel, outcome);
      return { ...outcome, sent: [...new Set(outcome.sent)], warnings: [...new Set(outcome.warnings)] };
    } catch (error) {
      checkStillSending(parcel);
      if (!(error instanceof Overtaken)) throw error;
    }
    await sleep(Math.random() * 200 * tries, undefined, { signal: parcel.signal });
  }
  throw new InputError("Something else keeps changing its files. Deliver again when that has finished.");
}

async function bringUpToDate(store: Store, parcel: Parcel, { sent, removed, warnings }: Outcome): Promise<void> {
  const { to } = parcel.destination;
  const ledger = await readLedger(store, parcel);
  const stamp = stampOver(ledger.stamp, parcel);
  const items = itemsOf(parcel, (warning) => warnings.push(warning));
  const { files, manifest, unwanted } = await planFiles(store, ledger, items, parcel);
  const entries = [...files, manifest].map(({ entry }) => entry);
  const claims = [...files, manifest].flatMap(({ entry, draft }) => (draft ? entry : []));
  if (claims.length === 0 && ledger.says(stamp, entries)) return;

  const checkTurn = async (): Promise<void> => {
    checkStillSending(parcel);
    await ledger.checkUnchanged();
  };
  async function send({ name, draft, found, isAltered }: Wanted): Promise<void> {
    if (!draft) return;
    await checkTurn();
    const kept = isAltered && (await setAside(store, name, parcel));
    if (kept) warnings.push(`${name} had been changed in ${to}, and is restored. The changed file is now ${kept}.`);
    await store.put(name, draft, found);
    sent.push(name);
  }

  checkStillSending(parcel);
  await ledger.write(stamp, ledger.sent, [...ledger.claimed, ...claims]);
  for (const file of files) await send(file);
  for (const { name, found, ours, isAltered } of unwanted) {
    if (isAltered) warnings.push(`${name} is no longer delivered to ${to}. It was changed there, so it has been left.`);
    if (!found || !ours) continue;
    await checkTurn();
    await store.remove(name, found);
    removed.push(name);
  }
  await ledger.write(stamp, entries, []);
  await send(manifest);
}

/** Whatever was saved over a delivered file may be someone's work. Returns the name under which it is kept. */
async function setAside(store: Store, name: string, parcel: Parcel): Promise<string | undefined> {
  const file = await store.read(name);
  if (!file?.bytes.length) return undefined;
  const draft = await draftOf(parcel, file.bytes);
  // It does not end as a table's file does, so that no pattern reads it with them.
  const aside = `${name}.changed-${draft.md5.slice(0, 8)}`;
  if (!(await store.look(aside))) await store.put(aside, draft, undefined);
  return aside;
}
