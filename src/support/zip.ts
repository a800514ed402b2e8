import { createReadStream, createWriteStream } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { crc32, createInflateRaw } from "node:zlib";
import type { Entry, ZipFile } from "yauzl";
import { InputError, hasCode, messageOf } from "./errors.ts";
import { formatCount, printable } from "./text.ts";

const GIB = 2 ** 30;
const PIECE_BYTES = 2 ** 18;
const [STORED, DEFLATED] = [0, 8];

/** Stated in docs/input-files.md. */
export const zipLimits = { entries: 10_000, unpackedBytes: 8 * GIB };

export interface ZipEntry {
  /** As stored, with forward slashes. For matching and messages only: it may point anywhere. */
  name: string;
  /** Unpacked. Reading fails as soon as an entry gives more. */
  size: number;
  isLink: boolean;
}

export interface Zip {
  /** The files, without the folders. */
  entries: ZipEntry[];
  /** An entry's bytes. Its length and checksum are proved by the time that the last piece has been taken. */
  read(entry: ZipEntry): AsyncGenerator<Buffer>;
  close(): void;
}

/** Lists a zip and refuses one that is over the limits, before anything is unpacked. `label` names it in errors. */
export async function openZip(path: string, label: string, limits = zipLimits): Promise<Zip> {
  const yauzl = (await import("yauzl")).default;
  let file: ZipFile | undefined;
  try {
    // Names are decoded here, because the library would refuse a whole zip for one name that starts with a slash.
    const zip = (file = await yauzl.openPromise(path, {
      autoClose: false,
      decodeStrings: false,
      validateEntrySizes: false,
    }));
    if (zip.entryCount > limits.entries) {
      throw new InputError(
        `${label} holds ${formatCount(zip.entryCount)} entries, over the limit of ${formatCount(limits.entries)}. ` +
          "Unpack it and give the folder instead.",
      );
    }
    const stored = new Map<ZipEntry, Entry>();
    for await (const entry of zip.eachEntry()) {
      const name = yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
      const isLink = ((entry.externalFileAttributes >>> 16) & 0o170000) === 0o120000;
      if (!name.endsWith("/")) stored.set({ name, size: entry.uncompressedSize, isLink }, entry);
    }
    const entries = [...stored.keys()];
    checkSize(entries, label, limits.unpackedBytes);
    const read: Zip["read"] = (entry) => unpack(zip, path, stored.get(entry)!, entry.name, label);
    return { entries, read, close: () => zip.close() };
  } catch (error) {
    file?.close();
    throw damaged(label, error);
  }
}

function checkSize(entries: ZipEntry[], label: string, limit: number): void {
  const bytes = entries.reduce((sum, { size }) => sum + size, 0);
  if (bytes <= limit) return;
  const gibibytes = (count: number): string => `${Math.ceil((count / GIB) * 10) / 10} GiB`;
  throw new InputError(
    `${label} unpacks to ${gibibytes(bytes)}, over the limit of ${gibibytes(limit)}. ` +
      "Save its tables as CSV files in a folder, and give that instead.",
  );
}

/** The library's own stream throws, where nothing can catch it, if it is left while waiting its turn behind another. */
async function packedBytes(zip: ZipFile, path: string, entry: Entry): Promise<Readable> {
  const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  if (entry.compressedSize === 0) return Readable.from([]);
  return createReadStream(path, { start, end: start + entry.compressedSize - 1 });
}

async function* unpack(zip: ZipFile, path: string, entry: Entry, name: string, label: string): AsyncGenerator<Buffer> {
  if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod)) {
    const cause = entry.isEncrypted() ? "has a password" : "is packed in a way that cannot be read here";
    throw new InputError(`${label} ${cause}. Unpack it and give the folder instead.`);
  }
  let [length, checksum] = [0, 0];
  try {
    const packed = await packedBytes(zip, path, entry);
    // The library's own inflater gives pieces of 16 KiB, which is slow for a sheet of several hundred MiB.
    const inflater = entry.compressionMethod === DEFLATED ? createInflateRaw({ chunkSize: PIECE_BYTES }) : undefined;
    if (inflater) pipeline(packed, inflater).catch(() => {});
    for await (const piece of (inflater ?? packed) as AsyncIterable<Buffer>) {
      if ((length += piece.length) > entry.uncompressedSize) break;
      checksum = crc32(piece, checksum);
      yield piece;
    }
  } catch (error) {
    throw damaged(label, error);
  }
  if (length !== entry.uncompressedSize) throw damaged(label, `${printable(name)} is not the size that it claims`);
  if (checksum !== entry.crc32) throw damaged(label, `${printable(name)} fails its checksum`);
}

function damaged(label: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  if (hasCode(error, "ENOENT", "EACCES", "EISDIR")) {
    return new InputError(`Cannot read ${label} (${messageOf(error)}). Check that it is there and may be read.`);
  }
  return new InputError(`${label} is cut short or damaged (${messageOf(error)}). Download or save it again.`);
}

/**
 * Unpacks into a folder that only its owner can read, and returns the relative paths written. Nothing is written if a
 * name would lead out of the folder. Links are never made.
 */
export async function unzipInto(
  path: string,
  label: string,
  folder: string,
  isWanted: (path: string) => boolean = () => true,
): Promise<string[]> {
  const zip = await openZip(path, label);
  try {
    const files = zip.entries.map((entry) => ({ entry, path: safePath(entry, label) }));
    const wanted = files.filter(({ path }) => isWanted(path));
    for (const { entry, path } of wanted) await writeEntry(zip, entry, join(folder, path), label);
    return wanted.map(({ path }) => path);
  } finally {
    zip.close();
  }
}

function safePath({ name, isLink }: ZipEntry, label: string): string {
  const parts = name.split("/").filter((part) => part !== "" && part !== ".");
  const leadsOut = /^(\/|[a-z]:)/i.test(name) || parts.includes("..") || parts.length === 0 || name.includes("\0");
  if (!isLink && !leadsOut) return parts.join("/");
  throw new InputError(
    `${label} holds ${printable(name)}, which ${isLink ? "is a link" : "would be unpacked outside its folder"}. ` +
      "Make the zip again from the files themselves.",
  );
}

async function writeEntry(zip: Zip, entry: ZipEntry, target: string, label: string): Promise<void> {
  try {
    await mkdir(dirname(target), { recursive: true, mode: 0o700 });
    await pipeline(zip.read(entry), createWriteStream(target, { flags: "wx", mode: 0o600 }));
  } catch (error) {
    if (!hasCode(error, "EEXIST", "ENOTDIR", "ENAMETOOLONG")) throw error;
    const cause = hasCode(error, "ENAMETOOLONG") ? "has too long a name" : "has the name of another entry";
    throw new InputError(`${label} holds ${printable(entry.name)}, which ${cause}. Rename it and make the zip again.`);
  }
}
