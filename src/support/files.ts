import { type Hash, createHash, randomBytes } from "node:crypto";
import fs from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import type { z } from "zod";
import { InputError, hasCode, messageOf } from "./errors.ts";

const digestOf = (hash: Hash): string => hash.digest("hex").slice(0, 24);

/** A fingerprint for telling contents apart, not a signature. */
export const digest = (data: string | Buffer): string => digestOf(createHash("sha1").update(data));

let piece: Buffer | undefined;

/** The same of a file, read a piece at a time. */
export function digestFile(path: string): string {
  const hash = createHash("sha1");
  const descriptor = fs.openSync(path, "r");
  piece ??= Buffer.allocUnsafeSlow(2 ** 18);
  try {
    for (let bytes; (bytes = fs.readSync(descriptor, piece)) > 0;) hash.update(piece.subarray(0, bytes));
  } finally {
    fs.closeSync(descriptor);
  }
  return digestOf(hash);
}

/** How a `column=value` folder spells null. */
export const NULL_PARTITION = "__HIVE_DEFAULT_PARTITION__";

export const randomId = (): string => randomBytes(4).toString("hex");

export function flush(path: string): void {
  const descriptor = fs.openSync(path, "r");
  try {
    fs.fsyncSync(descriptor);
  } catch (error) {
    // SMB and some other file systems cannot flush a folder, and need not.
    const isUnsupported = hasCode(error, "EINVAL", "ENOTSUP", "ENOSYS", "EBADF", "EPERM");
    if (!isUnsupported || !fs.fstatSync(descriptor).isDirectory()) throw error;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A reader sees the old contents or the new, never a part. With `durable`, that holds through a power cut too. */
export function replaceFile(path: string, text: string | Buffer, { durable = false, mode = 0o666 } = {}): void {
  const draft = `${path}.${randomId()}.tmp`;
  try {
    fs.writeFileSync(draft, text, { mode, flush: durable });
    fs.renameSync(draft, path);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
  if (durable) flush(dirname(path));
}

export function listFolder(path: string): string[] {
  try {
    return fs.readdirSync(path).sort();
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return [];
    throw error;
  }
}

/** A path with its links followed, as far as it exists. */
export const realPath = (path: string): string =>
  fs.existsSync(path) ? fs.realpathSync(path) : join(realPath(dirname(path)), basename(path));

/** Whether a path is a folder or lies within it, once links are followed. Neither need exist. */
export const isInside = (path: string, folder: string): boolean =>
  join(realPath(resolve(path)), sep).startsWith(join(realPath(resolve(folder)), sep));

export const remove = (path: string): void => fs.rmSync(path, { recursive: true, force: true, maxRetries: 3 });

/** For scratch files, where one that is missing or torn is simply made again. */
export function readScratch<Value>(path: string): Value | undefined {
  try {
    return JSON.parse(fs.readFileSync(path, "utf8")) as Value;
  } catch {
    return undefined;
  }
}

/** The version of the manifests, run records and schedules that this release writes. */
export const FORMAT = 1;

/** For manifests, run records and schedules: nothing if the file is absent, and an error if it is not understood. */
export function readStored<Schema extends z.ZodType>(path: string, schema: Schema): z.output<Schema> | undefined {
  let stored: { format?: number } | null;
  try {
    stored = JSON.parse(fs.readFileSync(path, "utf8"));
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return undefined;
    throw new InputError(`Cannot read ${path} (${messageOf(error)}). Restore it from a backup, or remove it.`);
  }
  if ((stored?.format ?? 0) > FORMAT) throw new InputError(`${path} is from a newer Rollcall. Upgrade to open it.`);
  const parsed = schema.safeParse(stored);
  if (parsed.success) return parsed.data;
  const [{ path: field, message }] = parsed.error.issues;
  throw new InputError(`${path} is damaged (${field.join(".")}: ${message}). Restore it from a backup, or remove it.`);
}

/** A folder for sockets and compiled pipelines that only this user can enter. */
export function runtimeDir(): string {
  // Not TMPDIR: cron and a terminal must agree on it, and a socket's path is limited to about 100 bytes.
  const dir = process.env.ROLLCALL_RUNTIME_DIR || `/tmp/rollcall-${process.getuid?.()}`;
  fs.mkdirSync(dir, { recursive: true, mode: 0o700 });
  const stats = fs.lstatSync(dir);
  if (stats.isDirectory() && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0) return dir;
  throw new InputError(`${dir} must be a folder that only you can open. Remove it, or set ROLLCALL_RUNTIME_DIR.`);
}
