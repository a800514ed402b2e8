import { isAzure, isUnder } from "../support/azure-address.ts";
import { InputError, explain } from "../support/errors.ts";
import { isInside } from "../support/files.ts";
import { withoutSecrets } from "../support/secrets.ts";
import { pipelineTables, publishedTables } from "../warehouse/read.ts";
import { isPostgres } from "./database/address.ts";
import type { Destination } from "./destination.ts";
import { type Outcome, type Parcel, type Sender, isPersonal } from "./parcel.ts";
import { type Delivery, saveDelivery } from "./state.ts";

/** Sends the published version to each destination in turn. A failure is in its result, and stops none of the others. */
export async function deliverAll(destinations: Destination[], sender: Sender): Promise<Delivery[]> {
  const deliveries: Delivery[] = [];
  for (const destination of destinations) deliveries.push(await deliverTo(destination, sender));
  return deliveries;
}

async function deliverTo(destination: Destination, sender: Sender): Promise<Delivery> {
  const { home, lease, pipeline, signal, say } = sender;
  const { to } = destination;
  const nothing = { sent: [], removed: [], withheld: [], warnings: [] };
  const delivery: Delivery = { to, state: "delivering", version: "", at: "", ...nothing };
  const note = (news: Partial<Delivery>): void => {
    Object.assign(delivery, news, { at: new Date().toISOString() });
    try {
      if (lease.isHeld()) saveDelivery(home, lease, delivery);
    } catch (error) {
      say(`\`status\` will not show the delivery to ${to}: ${explain(error)}`);
    }
  };

  try {
    const { manifest } = pipelineTables(home.warehouse, home.pipeline);
    const all = publishedTables(home.warehouse).filter((table) => table.manifest.pipeline === home.pipeline);
    const tables = all.filter((table) => destination.personal || !isPersonal(table, pipeline));
    note({ version: manifest.run, withheld: all.filter((table) => !tables.includes(table)).map(({ name }) => name) });
    if (tables.length === 0) {
      throw new InputError("Every table identifies people, or may do. To deliver them even so, add --with-personal.");
    }
    signal.throwIfAborted();
    say(`Delivering to ${to}.`);
    const outcome = await send({ ...sender, destination, manifest, tables });
    if (outcome.sent.length > 0 && isAmongSources(to, manifest.dataDir)) {
      outcome.warnings.push(`${to} is inside the data folder, where a run may take its files for source files.`);
    }
    note({ ...outcome, state: "delivered" });
  } catch (error) {
    const cause = withoutSecrets(explain(error));
    note(signal.aborted ? { state: "interrupted" } : { state: "failed", error: `Delivery to ${to} failed. ${cause}` });
  }
  return delivery;
}

function isAmongSources(to: string, dataDir: string): boolean {
  if (isPostgres(to) || isAzure(to) !== isAzure(dataDir)) return false;
  return isAzure(to) ? isUnder(to, dataDir) : isInside(to, dataDir);
}

async function send(parcel: Parcel): Promise<Outcome> {
  const { to } = parcel.destination;
  if (isPostgres(to)) return (await import("./postgres.ts")).deliverToPostgres(parcel);
  if (isAzure(to)) return (await import("./azure.ts")).deliverToAzure(parcel);
  return (await import("./folder.ts")).deliverToFolder(parcel);
}
