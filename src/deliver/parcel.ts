import { join } from "node:path";
import type { Pipeline } from "../dag/types.ts";
import { InputError } from "../support/errors.ts";
import { digest } from "../support/files.ts";
import type { Lease } from "../support/lease.ts";
import type { Home } from "../warehouse/layout.ts";
import type { Manifest, StoredTable } from "../warehouse/manifest.ts";
import type { PublishedTable } from "../warehouse/read.ts";
import { hasHash } from "../warehouse/versions.ts";
import type { Destination } from "./destination.ts";
import type { Delivery } from "./state.ts";

/** Who is delivering. They hold the pipeline's lease, so the published version stays as it is meanwhile. */
export interface Sender {
  home: Home;
  lease: Lease;
  /** Absent if its file has gone. */
  pipeline?: Pipeline;
  /** The latest run that found the published version to be right. Ids sort by time, and so put deliveries in order. */
  run: string;
  signal: AbortSignal;
  say(line: string): void;
}

/** The published version, as one destination is to have it. */
export interface Parcel extends Sender {
  destination: Destination;
  manifest: Manifest;
  tables: PublishedTable[];
}

export type Outcome = Pick<Delivery, "sent" | "removed" | "warnings">;

/** What a destination remembers of its latest delivery. */
export interface Stamp {
  version: string;
  run: string;
  isSample: boolean;
}

const PUPIL_KEY = /^((student|pupil)[ _]?(key|id|name)|upn|uln)$/i;

/** A table that does not say is judged by its columns' names, or if its definition has gone too is assumed to be. */
export function isPersonal({ name, personal, columns }: StoredTable, pipeline: Pipeline | undefined): boolean {
  const defined = pipeline?.tables.find(({ table }) => table.name === name)?.table;
  const said = defined?.personal || (personal ?? defined?.personal);
  return said ?? (!defined || columns.some((column) => PUPIL_KEY.test(column.name)));
}

/** The stamp to leave at a destination, unless what it holds must not be replaced. */
export function stampOver(there: Stamp | undefined, { manifest, run }: Parcel): Stamp {
  if (there?.version === manifest.run) return { version: there.version, run: there.run, isSample: there.isSample };
  if (there && manifest.isSample && !there.isSample) {
    throw new InputError("It holds real figures, and the sample never replaces other data. Deliver it somewhere else.");
  }
  if (there && there.run > run) {
    throw new InputError(
      `It holds version ${there.version}, from a later run than this warehouse's ${manifest.run}. ` +
        `Run the pipeline again, or to go back on purpose use \`rollcall deliver\` with --allow-older.`,
    );
  }
  return { version: manifest.run, run, isSample: manifest.isSample };
}

/** Changes when, and only when, a copy of the table would. */
export const fingerprintOf = ({ grain, columns, files }: StoredTable): string =>
  digest(JSON.stringify([grain, columns, files.map(({ path, hash }) => [path, hash])]));

export function checkIntact({ dir, files }: PublishedTable): void {
  const damaged = files.find(({ path, hash }) => !hasHash(join(dir, path), hash));
  if (damaged)
    throw new InputError(`${join(dir, damaged.path)} has changed since it was published. Run the pipeline again.`);
}

/** Called before each change that readers would see. */
export function checkStillSending({ lease, signal }: Sender): void {
  signal.throwIfAborted();
  if (!lease.isHeld()) throw new InputError("It stood still for so long that a later run took over.");
}
