import fs from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { InputError, hasCode, messageOf } from "../support/errors.ts";
import { flush, isInside, randomId } from "../support/files.ts";
import { type Lease, acquireLease } from "../support/lease.ts";
import { md5Of } from "./files/drafts.ts";
import { sendFiles } from "./files/send.ts";
import { type Found, OWN_FOLDER, Overtaken, type Store } from "./files/store.ts";
import type { Outcome, Parcel } from "./parcel.ts";

export async function deliverToFolder(parcel: Parcel): Promise<Outcome> {
  const { destination, home, signal, say } = parcel;
  const { to: folder } = destination;
  if (isInside(folder, home.warehouse)) {
    throw new InputError("It is inside the warehouse, which only runs may write to. Deliver somewhere else.");
  }
  if (fs.existsSync(folder) && !fs.statSync(folder).isDirectory()) throw new InputError("It is a file. Give a folder.");

  // Taken only for the first change, so that a delivery with nothing to send writes nothing.
  let lease: Lease | undefined;
  async function takeTurn(): Promise<Lease> {
    if (lease?.isHeld()) return lease;
    lease?.release();
    const onWait = (): void => say(`Waiting for another delivery to ${folder} to finish.`);
    return (lease = await acquireLease(join(folder, OWN_FOLDER, "lease"), "a delivery", { signal, onWait }));
  }
  try {
    return await sendFiles(folderStore(folder, takeTurn), parcel);
  } catch (error) {
    throw folderFault(error);
  } finally {
    lease?.release();
  }
}

/** Every change is a rename through the lease's folder, so a delivery that wakes after a later one can make none. */
function folderStore(folder: string, takeTurn: () => Promise<Lease>): Store {
  function stat(name: string): Found | undefined {
    const stats = fs.lstatSync(join(folder, name), { bigint: true, throwIfNoEntry: false });
    return stats && { tag: `${stats.ino}-${stats.size}-${stats.mtimeNs}`, isFile: stats.isFile() };
  }
  async function change(
    name: string,
    over: Found | undefined,
    prepare: (lease: Lease) => Promise<() => void>,
  ): Promise<void> {
    const lease = await takeTurn();
    try {
      const commit = await prepare(lease);
      if (stat(name)?.tag !== over?.tag) throw new Overtaken();
      commit();
    } catch (error) {
      throw lease.isHeld() ? error : new Overtaken();
    }
    if (!lease.isHeld()) throw new Overtaken();
    flush(dirname(join(folder, name)));
  }

  return {
    async look(name) {
      const found = stat(name);
      return found?.isFile ? { ...found, md5: await md5Of(fs.createReadStream(join(folder, name))) } : found;
    },
    async read(name) {
      const found = stat(name);
      if (!found?.isFile) return undefined;
      const bytes = await readFile(join(folder, name));
      return { bytes, found: { ...found, md5: await md5Of([bytes]) } };
    },
    async put(name, draft, over) {
      await change(name, over, async ({ work }) => {
        const copy = join(work, `${randomId()}.tmp`);
        // Not copyFile, which would bring the warehouse's permissions along in place of the folder's own.
        await pipeline(fs.createReadStream(draft.path), fs.createWriteStream(copy, { flush: true }));
        return () => fs.renameSync(copy, join(folder, name));
      });
      return { ...stat(name)!, md5: draft.md5 };
    },
    remove: (name, found) => change(name, found, async (lease) => () => lease.discard(join(folder, name))),
  };
}

function folderFault(error: unknown): unknown {
  const message = messageOf(error);
  if (hasCode(error, "EBUSY", "EACCES", "EPERM") && (error as NodeJS.ErrnoException).syscall === "rename") {
    return new InputError(`${message}. If the file is open in Excel or another program, close it.`);
  }
  if (!hasCode(error, "ENOTDIR", "ENOENT", "EEXIST", "EIO", "ESTALE", "EHOSTDOWN", "ENOTCONN")) return error;
  return new InputError(`${message}. Check the path, and if it is on a share that the share is mounted.`);
}
