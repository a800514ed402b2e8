import { chmodSync, existsSync, mkdirSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { InputError, messageOf } from "../../../support/errors.ts";
import { digest, isInside, listFolder, remove } from "../../../support/files.ts";
import type { MirrorRequest } from "./types.ts";

const UNUSED_MS = 45 * 86_400_000;

/** One pipeline's mirror of one address. */
export interface Place {
  files: string;
  lease: string;
  /** The list of what has been fetched. */
  fetched: string;
}

const placeAt = (root: string): Place => ({
  files: join(root, "files"),
  lease: join(root, "lease"),
  fetched: join(root, "fetched.jsonl"),
});

/** Source files hold pupils' names, so only this user may enter it, and it is never part of a warehouse. */
export function makePlace(origin: string, { pipeline, warehouse }: MirrorRequest): Place {
  const { ROLLCALL_MIRROR, XDG_CACHE_HOME } = process.env;
  const base = resolve(ROLLCALL_MIRROR || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "rollcall", "mirror"));
  const root = join(base, `${pipeline}-${digest(origin)}`);
  if (warehouse && isInside(root, warehouse)) {
    throw new InputError(
      `The mirror of Azure, ${base}, would put source files inside the warehouse. Set ROLLCALL_MIRROR to a folder outside it.`,
    );
  }
  try {
    mkdirSync(root, { recursive: true, mode: 0o700 });
    chmodSync(root, 0o700);
  } catch (error) {
    throw new InputError(
      `Cannot keep a mirror of Azure in ${base} (${messageOf(error)}). Set ROLLCALL_MIRROR to a folder that you can write to.`,
    );
  }
  const others = listFolder(base).map((name) => join(base, name));
  for (const other of others) if (other !== root && isAbandoned(other)) remove(other);
  return placeAt(root);
}

function isAbandoned(root: string): boolean {
  const { fetched, lease } = placeAt(root);
  if (!/-[\da-f]{24}$/.test(root) || !existsSync(fetched) || !existsSync(lease)) return false;
  return Date.now() - statSync(lease).mtimeMs > UNUSED_MS;
}
