import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { SAMPLE_FOLDER, dataEntries } from "../sources/find/tree.ts";
import { isAzure } from "../support/azure-address.ts";
import { packageRoot } from "./paths.ts";

export interface DataFolder {
  dataDir: string;
  isSample: boolean;
}

/** The folder, file or address that a run reads. A sample is used only where there is no other data. */
export function chooseData(pipeline: string, given: string | undefined): DataFolder {
  if (given !== undefined && isAzure(given)) return { dataDir: given, isSample: false };
  const bundled = join(packageRoot, "data", pipeline, SAMPLE_FOLDER);
  const folder = resolve(given ?? join("data", pipeline));
  const isEmpty = !existsSync(folder) || dataEntries(folder).length === 0;
  const samples = [join(folder, SAMPLE_FOLDER), ...(given === undefined ? [bundled] : [])];
  const sample = isEmpty ? samples.find((dir) => existsSync(dir)) : undefined;
  if (sample) return { dataDir: sample, isSample: true };
  return { dataDir: folder, isSample: existsSync(folder) && realpathSync(folder) === bundled };
}
