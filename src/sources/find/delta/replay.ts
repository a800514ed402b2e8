import { basename, join } from "node:path";
import { InputError } from "../../../support/errors.ts";
import { listFolder } from "../../../support/files.ts";
import { type Actions, type Add, readActions } from "./actions.ts";
import { decodePath } from "./paths.ts";
import { SIDECARS, latestSegment } from "./segment.ts";

export interface Snapshot {
  protocol: Actions["protocol"][number];
  metaData: Actions["metaData"][number];
  live: Add[];
}

/** The latest version of a table: its last checkpoint, with every later commit applied. */
export async function replay(log: string): Promise<Snapshot> {
  const { checkpoint, commits, missing } = latestSegment(listFolder(log));
  if (missing !== undefined) {
    throw new InputError(
      `${log} has no version ${missing}, and no later checkpoint, so the Delta table's rows cannot be told. ` +
        "Copy the table again, with all of its log.",
    );
  }
  const live = new Map<string, Add>();
  let { protocol, metaData }: Partial<Snapshot> = {};
  const apply = (actions: Actions): Actions => {
    protocol = actions.protocol.at(-1) ?? protocol;
    metaData = actions.metaData.at(-1) ?? metaData;
    for (const removed of actions.remove) {
      const path = decodePath(removed.path);
      // A file is known by its path and its deletion vector together.
      if (vectorId(live.get(path)) === vectorId(removed)) live.delete(path);
    }
    for (const added of actions.add) live.set(decodePath(added.path), added);
    return actions;
  };
  for (const part of checkpoint) {
    const { sidecar } = apply({ ...(await readActions(join(log, part))), remove: [] });
    for (const { path } of sidecar) apply(await readActions(join(log, SIDECARS, basename(decodePath(path)))));
  }
  for (const commit of commits) apply(await readActions(join(log, commit)));
  if (protocol && metaData) return { protocol, metaData, live: [...live.values()] };
  throw new InputError(`${log} has no ${protocol ? "metaData" : "protocol"} action. Copy the Delta table again.`);
}

function vectorId(file?: Pick<Add, "deletionVector">): string {
  const vector = file?.deletionVector;
  return vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ""}` : "";
}
