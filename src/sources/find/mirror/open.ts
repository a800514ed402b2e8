import { isAzure } from "../../../support/azure-address.ts";
import type { MirrorRequest, OpenData } from "./types.ts";

/** The data as a local folder or file. An Azure address is mirrored first, and a path is used as it is. */
export async function openData(dataDir: string, request: MirrorRequest): Promise<OpenData> {
  if (isAzure(dataDir)) return (await import("./mirror.ts")).openMirror(dataDir, request);
  return { dir: dataDir, warnings: [], refresh: async () => {}, named: (text) => text, release: () => {} };
}
