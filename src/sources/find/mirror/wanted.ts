import { join } from "node:path";
import { DELTA_LOG, deltaDataFiles, neededLogFiles } from "../delta/index.ts";
import type { Fetched } from "./fetched.ts";
import type { Blob, MirrorRequest, Remote } from "./types.ts";

export interface Wanted {
  blobs: Blob[];
  warnings: string[];
}

/** The blobs that the sources need, as far as can be told from what the mirror, `dir`, holds so far. */
export async function wantedBlobs(
  remote: Remote,
  request: MirrorRequest,
  dir: string,
  fetched: Fetched,
): Promise<Wanted> {
  const all = [...remote.blobs.keys()];
  const blobsAt = (paths: string[]): Blob[] => paths.flatMap((path) => remote.blobs.get(path) ?? []);
  if (remote.isOneFile) return { blobs: blobsAt(all), warnings: [] };

  const { paths, warnings } = { paths: all, warnings: [] };
  const tables = [...new Set(paths.flatMap((path) => tableOf(path) ?? []))];
  const wanted = [paths.filter((path) => !tables.some((table) => path.startsWith(table)))];
  for (const table of tables) {
    const folder = `${table}${DELTA_LOG}/`;
    const names = all.filter((path) => path.startsWith(folder)).map((path) => path.slice(folder.length));
    const log = neededLogFiles(names).map((name) => folder + name);
    const live = blobsAt(log).every(fetched.has) ? await deltaDataFiles(join(dir, table)) : [];
    wanted.push(
      log,
      live.map((path) => table + path),
    );
  }
  return { blobs: blobsAt([...new Set(wanted.flat())]), warnings };
}

/** For a file in a Delta table's log, the table's folder with its last slash. */
function tableOf(path: string): string | undefined {
  const at = `/${path}`.indexOf(`/${DELTA_LOG}/`);
  return at < 0 ? undefined : path.slice(0, at);
}
