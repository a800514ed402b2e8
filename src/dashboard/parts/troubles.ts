import type { Trouble } from "../../queue/troubles.ts";
import { latestRuns } from "../../runner/record.ts";
import { headline } from "../../runner/webhook.ts";
import type { Html } from "../../support/html.ts";
import { homeOf } from "../../warehouse/layout.ts";
import { alert, button, paragraphs, path } from "./basics.ts";

const [MESSAGES_SHOWN, RUNS_SEARCHED] = [2, 20];

/** What needs someone's attention, each with a way to where it can be put right. */
export const troubleAlerts = (warehouse: string, troubles: Trouble[]): Html[] =>
  troubles.map((trouble) =>
    alert(
      trouble.event === "held" ? "held" : "bad",
      headline({ ...trouble, errors: [] }),
      paragraphs(trouble.errors.slice(0, MESSAGES_SHOWN)),
      wayTo(warehouse, trouble),
    ),
  );

function wayTo(warehouse: string, { event, pipeline, run }: Trouble): Html {
  if (event !== "undelivered" && !run) return button("/schedules", "See the schedules");
  // `rollcall deliver` makes no run of its own, so its failure leads to the run that published what it was sending.
  const id = run ?? latestRuns([homeOf(warehouse, pipeline)], RUNS_SEARCHED).find(({ version }) => version)?.id;
  return id ? button(path("runs", id), "See the run") : button(path("pipelines", pipeline), "See the pipeline");
}
