import { join } from "node:path";
import { InputError } from "../../../support/errors.ts";
import { plural } from "../../../support/text.ts";
import { MAPPING_FILES, findMapping } from "../../layout/mapping/load.ts";
import { DELTA_LOG, deltaDataFiles, neededLogFiles } from "../delta/index.ts";
import { formatSize } from "./download.ts";
import type { Fetched } from "./fetched.ts";
import { type Offer, needsOf } from "./needed.ts";
import type { Blob, MirrorRequest, Remote } from "./types.ts";

/** Stated in docs/azure.md. It keeps a path that is one folder too high from fetching a whole lake. */
const MOST_LOOSE_BYTES = 2e9;

export interface Wanted {
  blobs: Blob[];
  warnings: string[];
  /** A folder that Spark is still writing. */
  unfinished?: string;
}

/** The blobs that the sources need, as far as can be told from what the mirror, `dir`, holds so far. */
export async function wantedBlobs(
  remote: Remote,
  { sources, mapFile }: MirrorRequest,
  dir: string,
  fetched: Fetched,
): Promise<Wanted> {
  const blobsAt = (paths: string[]): Blob[] => paths.flatMap((path) => remote.blobs.get(path) ?? []);
  const mappings = mapFile ? [] : blobsAt(MAPPING_FILES);
  if (remote.file) return { blobs: [...new Set([...mappings, ...blobsAt([remote.file])])], warnings: [] };
  if (!mappings.every(fetched.has)) return { blobs: mappings, warnings: [] };

  const all = [...remote.blobs.keys()];
  const { claimed, loose, strange, ...rest } = needsOf(all, sources, await findMapping(dir, sources, mapFile));
  const pathsOf = (offers: Offer[]): string[] => offers.map(({ path }) => path);
  checkWorthALook(blobsAt(pathsOf(loose)));

  const offers = [...claimed, ...loose];
  const wanted = [pathsOf(offers.filter(({ table }) => table === undefined))];
  for (const table of new Set(offers.flatMap(({ table }) => table ?? []))) {
    const folder = `${table}${DELTA_LOG}/`;
    const names = all.filter((path) => path.startsWith(folder)).map((path) => path.slice(folder.length));
    const log = neededLogFiles(names).map((name) => folder + name);
    const live = blobsAt(log).every(fetched.has) ? await deltaDataFiles(join(dir, table)) : [];
    wanted.push(
      log,
      live.map((path) => table + path),
    );
  }
  // An empty file of the same name is enough for finding to say why it was not read.
  const names = blobsAt(pathsOf(strange)).map((blob) => ({ ...blob, size: 0 }));
  return { blobs: [...mappings, ...blobsAt(wanted.flat()), ...names], ...rest };
}

function checkWorthALook(loose: Blob[]): void {
  const bytes = loose.reduce((sum, { size }) => sum + size, 0);
  if (bytes <= MOST_LOOSE_BYTES) return;
  throw new InputError(
    `To find the sources by their columns would fetch ${plural(loose.length, "file")} (${formatSize(bytes)}), over the ` +
      `limit of ${formatSize(MOST_LOOSE_BYTES)}. Give the export's own folder, or say in rollcall.yaml which files to read or ignore.`,
  );
}
