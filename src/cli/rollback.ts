import { formatTime } from "../support/text.ts";
import { rollBack } from "../warehouse/rollback.ts";
import type { Located } from "./options.ts";
import { print, tell } from "./output.ts";

export async function rollback(pipeline: string, { warehouse, to }: Located & { to?: string }): Promise<void> {
  const { manifest, warnings } = await rollBack(warehouse, pipeline, {
    to,
    onWait: ({ purpose, pid }) => tell(`Waiting for ${purpose} of ${pipeline} (process ${pid}) to finish.`),
  });
  const { run, publishedAt, isSample } = manifest;
  for (const warning of warnings) tell(warning);
  print(
    `${pipeline} is back at version ${run}, of ${formatTime(publishedAt)}${isSample ? ", built from the sample" : ""}.`,
  );
  tell("The next run publishes from the source again, so correct the source or remove the schedule first.");
}
