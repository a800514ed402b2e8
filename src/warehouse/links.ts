import fs from "node:fs";
import { join } from "node:path";
import { InputError, explain, hasCode } from "../support/errors.ts";
import { flush, randomId } from "../support/files.ts";
import type { Lease } from "../support/lease.ts";
import { targetOf } from "./current.ts";
import { type Home, PIPELINES } from "./layout.ts";
import type { Manifest } from "./manifest.ts";

export const tableTarget = ({ pipeline }: Home, table: string): string => join(PIPELINES, pipeline, "current", table);

/** Undefined if there is nothing of that name. */
function leadsTo(path: string, target: string): boolean | undefined {
  const stats = fs.lstatSync(path, { throwIfNoEntry: false });
  return stats && stats.isSymbolicLink() && fs.readlinkSync(path) === target;
}

export const isOwnLink = (home: Home, name: string): boolean | undefined =>
  leadsTo(join(home.warehouse, name), tableTarget(home, name));

export const isSwitchedTo = (home: Home, run: string): boolean => leadsTo(home.current, join("versions", run)) === true;

export const nameTaken = (home: Home, name: string): InputError =>
  new InputError(
    `${join(home.warehouse, name)} exists and was not published by ${home.pipeline}. ` +
      "Move it away, rename the table, or use another --warehouse.",
  );

export function checkLinksWork(home: Home, lease: Lease): void {
  const trial = join(lease.work, `trial-${randomId()}`);
  try {
    fs.symlinkSync(".", trial);
  } catch (error) {
    if (!hasCode(error, "EPERM", "ENOTSUP", "ENOSYS", "EINVAL", "EACCES", "EIO")) throw error;
    throw new InputError(
      `${home.warehouse} is on a file system without symbolic links (${(error as NodeJS.ErrnoException).code}), which ` +
        "publishing needs. Put --warehouse on a local disk, and send copies here with --deliver.",
    );
  }
}

export function linkTables(home: Home, { tables }: Manifest): void {
  const taken = tables.find(({ name }) => isOwnLink(home, name) === false);
  if (taken) throw nameTaken(home, taken.name);
  const missing = tables.filter(({ name }) => !isOwnLink(home, name));
  for (const { name } of missing) fs.symlinkSync(tableTarget(home, name), join(home.warehouse, name));
  if (missing.length > 0) flush(home.warehouse);
}

/** Switches every table to a version at once. A fault after that moment cannot undo it, and is returned as a warning. */
export function switchTo(home: Home, lease: Lease, manifest: Manifest): string[] {
  // A new table's link points at nothing until the switch, so the tables appear together.
  linkTables(home, manifest);
  try {
    linkCurrent(home, lease, manifest.run);
    noteCurrent(home, lease, manifest.run);
    flush(home.root);
    return [];
  } catch (error) {
    if (!isSwitchedTo(home, manifest.run)) throw error;
    return [`The tables were switched, but a power cut could still switch them back: ${explain(error)}`];
  }
}

export function linkCurrent(home: Home, lease: Lease, run: string): void {
  // Made inside the lease, so that a run which has lost the lease cannot switch.
  const next = join(lease.work, `current-${randomId()}`);
  fs.symlinkSync(join("versions", run), next);
  fs.renameSync(next, home.current);
}

export function noteCurrent(home: Home, lease: Lease, run: string): void {
  if (targetOf(home.note) === run) return;
  const next = join(lease.work, `note-${randomId()}`);
  fs.writeFileSync(next, `${run}\n`);
  fs.renameSync(next, home.note);
}
