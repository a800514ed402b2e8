import { deliveriesOf } from "../deliver/state.ts";
import { formatTime } from "../support/text.ts";
import { homeOf } from "../warehouse/layout.ts";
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
  if (deliveriesOf(homeOf(warehouse, pipeline)).length > 0) {
    tell(
      `Delivered copies are as they were. To put them back too: rollcall deliver ${pipeline} DESTINATION --allow-older`,
    );
  }
  tell("The next run publishes from the source again, so correct the source or remove the schedule first.");
}
