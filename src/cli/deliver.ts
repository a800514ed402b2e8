import { deliverAll } from "../deliver/deliver.ts";
import { type DeliveryOptions, type Destination, destinationsOf } from "../deliver/destination.ts";
import { describeDelivery, forgetDelivery } from "../deliver/state.ts";
import { latestRuns, newRunId } from "../runner/record.ts";
import { notify } from "../runner/webhook.ts";
import { UsageError } from "../support/errors.ts";
import { type Holder, acquireLease } from "../support/lease.ts";
import { printable } from "../support/text.ts";
import { type Home, homeOf } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";
import { pipelineTables } from "../warehouse/read.ts";
import type { Located, Printed } from "./options.ts";
import { print, printJson, tell } from "./output.ts";
import { loadPublished } from "./published.ts";
import { stopSignal } from "./signals.ts";

interface DeliverOptions extends DeliveryOptions, Located, Printed {
  allowOlder?: boolean;
  forget?: boolean;
  webhook?: string;
}

export async function deliver(nameOrFile: string, given: Destination[], options: DeliverOptions): Promise<void> {
  const { warehouse, webhook } = options;
  const pipeline = await loadPublished(nameOrFile, warehouse).catch((error: unknown) => {
    // What is published can be delivered even if the pipeline's file has gone.
    if (!(error instanceof UsageError) || !currentManifest(homeOf(warehouse, nameOrFile))) throw error;
    tell(`The file of ${nameOrFile} has gone, so there is no report, and any table may be one that identifies people.`);
  });
  const home = homeOf(warehouse, pipeline?.name ?? nameOrFile);
  if (options.forget) return forget(home, given);
  pipelineTables(warehouse, home.pipeline);

  const signal = stopSignal();
  const onWait = ({ purpose }: Holder): void => tell(`Waiting for ${purpose} of ${home.pipeline} to finish.`);
  const lease = await acquireLease(home.lease, "a delivery", { signal, onWait }).catch((error) => {
    if (!signal.aborted) throw error;
  });
  if (!lease) return void (process.exitCode = signal.reason);
  const run = options.allowOlder ? newRunId() : confirmingRun(home);
  const sender = { home, lease, pipeline: pipeline || undefined, run, signal, say: tell };
  const deliveries = await deliverAll(destinationsOf({ ...options, deliver: given }), sender).finally(lease.release);

  if (options.json) printJson(deliveries);
  for (const delivery of deliveries) {
    if (delivery.state !== "delivered") tell(describeDelivery(delivery));
    else if (!options.json) print(printable(describeDelivery(delivery)));
    for (const warning of delivery.warnings) tell(`Warning: ${warning}`);
  }
  if (deliveries.every(({ state }) => state === "delivered")) return;
  process.exitCode = signal.aborted ? signal.reason : 1;
  const errors = deliveries.flatMap(({ error }) => error ?? []);
  const notice = { event: "undelivered", pipeline: home.pipeline, run: deliveries[0].version, errors } as const;
  const problem = webhook && errors.length > 0 && (await notify(webhook, notice));
  if (problem) tell(problem);
}

/** A run that finds nothing changed vouches for the published version as much as the run that made it. */
function confirmingRun(home: Home): string {
  const { run } = pipelineTables(home.warehouse, home.pipeline).manifest;
  return latestRuns([home], Infinity).find(({ version }) => version === run)?.id ?? run;
}

function forget(home: Home, destinations: Destination[]): void {
  for (const { to } of destinations) {
    if (!forgetDelivery(home, to)) {
      throw new UsageError(`${home.pipeline} has no delivery to ${to}. \`rollcall status\` lists those that it has.`);
    }
    print(printable(`Forgot ${to}. What was delivered there is untouched.`));
  }
}
