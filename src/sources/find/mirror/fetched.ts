// Which version of each blob the mirror holds. A line is added as each file lands, so a killed run loses little.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { listFolder, replaceFile } from "../../../support/files.ts";
import type { Lease } from "../../../support/lease.ts";
import type { Place } from "./place.ts";
import type { Blob } from "./types.ts";

export interface Fetched {
  /** Its copy is of this version, and has not been touched since. */
  has(blob: Blob): boolean;
  /** Moves a finished download into place. */
  add(blob: Blob, draft: string): void;
  /** Removes every file but the sound copies of these. */
  keepOnly(blobs: Blob[]): void;
}

export function openFetched(place: Place, lease: Lease): Fetched {
  let lines = new Set(fs.existsSync(place.fetched) ? fs.readFileSync(place.fetched, "utf8").split("\n") : []);
  const lineOf = ({ path, etag }: Blob): string => {
    const stats = fs.lstatSync(join(place.files, path), { bigint: true });
    return JSON.stringify([path, etag, `${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}`]);
  };
  const isSound = (blob: Blob): boolean => fs.existsSync(join(place.files, blob.path)) && lines.has(lineOf(blob));

  function sweep(folder: string, kept: Set<string>): void {
    for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) sweep(path, kept);
      if (entry.isDirectory() ? listFolder(path).length === 0 : !kept.has(path)) lease.discard(path);
    }
  }

  return {
    // The size tells a blob from an empty file that stands for its name.
    has: (blob) => isSound(blob) && fs.statSync(join(place.files, blob.path)).size === blob.size,
    add(blob, draft) {
      const target = join(place.files, blob.path);
      fs.mkdirSync(dirname(target), { recursive: true, mode: 0o700 });
      fs.utimesSync(draft, new Date(), blob.modified);
      fs.renameSync(draft, target);
      lines.add(lineOf(blob));
      fs.appendFileSync(place.fetched, `\n${lineOf(blob)}`);
    },
    keepOnly(blobs) {
      fs.mkdirSync(place.files, { recursive: true, mode: 0o700 });
      const kept = blobs.filter(isSound);
      sweep(place.files, new Set(kept.map(({ path }) => join(place.files, path))));
      lines = new Set(kept.map(lineOf));
      replaceFile(place.fetched, [...lines].join("\n"), { mode: 0o600 });
    },
  };
}
