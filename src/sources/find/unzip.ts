// A zip is read in place. Its entries hold names, so none is ever unpacked where it could be found later.
import fs from "node:fs";
import { join } from "node:path";
import { InputError } from "../../support/errors.ts";
import { randomId, runtimeDir } from "../../support/files.ts";
import { printable } from "../../support/text.ts";
import { type Zip, openZip } from "../../support/zip.ts";
import type { SourceFile } from "../types.ts";
import { diskPath } from "./place.ts";

/** A zip's files. Their paths start with `prefix`, and are labels only: nothing is ever written by them. */
export async function listZip(dataDir: string, file: SourceFile, prefix: string): Promise<SourceFile[]> {
  const zip = await openZip(diskPath(dataDir, file), file.path);
  zip.close();
  const refuse = (name: string, cause: string, remedy = "Make the zip again from the files themselves"): InputError =>
    new InputError(`${file.path} holds ${printable(name)}, which ${cause}. ${remedy}.`);
  const seen = new Set<string>();
  const files = zip.entries.map(({ name, size, isLink }, entry) => {
    const parts = name.split("/").filter((part) => part !== "" && part !== ".");
    const path = prefix + printable(parts.join("/"));
    if (isLink) throw refuse(name, "is a link");
    if (parts.includes("..") || /^(\/|[a-z]:)/i.test(name)) throw refuse(name, "points outside the zip");
    if (parts.includes("_delta_log")) throw refuse(name, "is part of a Delta table", "Unpack it and give the folder");
    if (parts.includes("_temporary")) throw refuse(name, "Spark had not finished writing", "Export it again");
    if (seen.has(path)) throw refuse(name, "has the name of another entry");
    seen.add(path);
    return { path, size, stamp: file.stamp, zip: { path: file.path, entry } };
  });
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}

export interface Opened {
  path: string;
  close(): void;
}

/** A path that a file can be read by until it is closed. With `headBytes`, plain text may end early, after a line. */
export async function openFile(dataDir: string, file: SourceFile, headBytes = Infinity): Promise<Opened> {
  if (!file.zip) return { path: diskPath(dataDir, file), close: () => {} };
  const draft = join(runtimeDir(), `entry-${process.pid}-${randomId()}`);
  const descriptor = fs.openSync(draft, "wx+", 0o600);
  // On Linux the copy needs no name, and so goes with the process, however that ends.
  const nameless = `/proc/self/fd/${descriptor}`;
  const path = fs.existsSync(nameless) ? (fs.rmSync(draft), nameless) : draft;
  const close = (): void => (fs.closeSync(descriptor), fs.rmSync(draft, { force: true }));
  try {
    await copyEntry(
      dataDir,
      file,
      descriptor,
      /\.(csv|tsv|psv|tab|txt|jsonl|ndjson)$/i.test(file.path) ? headBytes : Infinity,
    );
    return { path, close };
  } catch (error) {
    close();
    throw error;
  }
}

async function copyEntry(dataDir: string, file: SourceFile, descriptor: number, limit: number): Promise<void> {
  const { opening, giveBack } = borrowZip(dataDir, file);
  try {
    const zip = await opening;
    const entry = zip.entries[file.zip!.entry];
    if (entry?.size !== file.size)
      throw new InputError(`${file.zip!.path} changed while it was being read. Run again.`);
    let written = 0;
    for await (const piece of zip.read(entry)) {
      // UTF-16 has zero bytes, and cannot be cut after a line feed.
      const end = written >= limit && !piece.includes(0) ? piece.lastIndexOf(10) + 1 : 0;
      fs.writeFileSync(descriptor, end > 0 ? piece.subarray(0, end) : piece);
      if (end > 0) return;
      written += piece.length;
    }
  } finally {
    giveBack();
  }
}

const LINGER_MS = 2000;
const borrowed = new Map<string, { opening: Promise<Zip>; users: number; closing?: NodeJS.Timeout }>();

/** Opening a zip lists all of it, so it is kept open a moment for the next entry. */
function borrowZip(dataDir: string, file: SourceFile): { opening: Promise<Zip>; giveBack(): void } {
  const path = diskPath(dataDir, file);
  const id = `${file.stamp} ${path}`;
  const loan = borrowed.get(id) ?? { opening: openZip(path, file.zip!.path), users: 0 };
  borrowed.set(id, loan);
  clearTimeout(loan.closing);
  loan.users++;
  const close = (): void => {
    borrowed.delete(id);
    // A failure to open it has been reported to each borrower.
    loan.opening.then((zip) => zip.close()).catch(() => {});
  };
  const giveBack = (): void => {
    if (--loan.users === 0) loan.closing = setTimeout(close, LINGER_MS).unref();
  };
  return { opening: loan.opening, giveBack };
}
