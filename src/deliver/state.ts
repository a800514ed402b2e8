// How the latest delivery to each destination went. It is only for showing: what to send is decided at the destination.
import { existsSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { z } from "zod";
import { FORMAT, digest, listFolder, readScratch, remove, replaceFile } from "../support/files.ts";
import { type Lease, liveHolder } from "../support/lease.ts";
import { formatTime } from "../support/text.ts";
import type { Home } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";

export const delivery = z.object({
  to: z.string(),
  state: z.enum(["delivering", "delivered", "failed", "interrupted"]),
  version: z.string(),
  at: z.string(),
  /** Files, or for a database tables. */
  sent: z.array(z.string()),
  removed: z.array(z.string()),
  /** Tables that identify people, and were not asked for. */
  withheld: z.array(z.string()),
  warnings: z.array(z.string()),
  error: z.string().optional(),
});

export type Delivery = z.infer<typeof delivery>;

export interface DeliveryStatus extends Delivery {
  /** The warehouse has moved to another version since. */
  isBehind: boolean;
}

const stored = z.object({ format: z.literal(FORMAT), lease: z.string(), delivery });

const folderOf = (home: Home): string => join(home.root, "deliveries");
const fileOf = (home: Home, to: string): string => join(folderOf(home), `${digest(to)}.json`);

export function saveDelivery(home: Home, lease: Lease, delivery: Delivery): void {
  mkdirSync(folderOf(home), { recursive: true });
  const text = JSON.stringify({ format: FORMAT, lease: basename(dirname(lease.work)), delivery });
  replaceFile(fileOf(home, delivery.to), text);
}

/** Returns whether there was such a destination. */
export function forgetDelivery(home: Home, to: string): boolean {
  const wasKnown = existsSync(fileOf(home, to));
  remove(fileOf(home, to));
  return wasKnown;
}

export function deliveriesOf(home: Home): DeliveryStatus[] {
  const names = listFolder(folderOf(home)).filter((name) => name.endsWith(".json"));
  const deliveries = names.flatMap((name) => readDelivery(home, join(folderOf(home), name)) ?? []);
  const current = deliveries.length > 0 ? currentManifest(home)?.run : undefined;
  return deliveries
    .map((each) => ({ ...each, isBehind: each.version !== current }))
    .sort((a, b) => (a.to < b.to ? -1 : 1));
}

function readDelivery(home: Home, file: string): Delivery | undefined {
  const read = (): z.infer<typeof stored> | undefined => stored.safeParse(readScratch(file)).data;
  const first = read();
  if (first?.delivery.state !== "delivering" || liveHolder(join(home.lease, first.lease, "work")))
    return first?.delivery;
  // It may have finished between the two looks.
  const latest = read()?.delivery;
  return latest?.state === "delivering" ? { ...latest, state: "interrupted" } : latest;
}

export function describeDelivery(each: Delivery & { isBehind?: boolean }): string {
  const { to, state, at, sent, removed, withheld, error, isBehind } = each;
  if (error) return error;
  if (state === "delivering") return `Delivering to ${to}.`;
  if (state === "interrupted") return `Delivery to ${to} was interrupted. The next one will make it good.`;
  const sentences = [
    `Delivered to ${to} on ${formatTime(at)}: ${sent.length > 0 ? `${sent.length} sent` : "nothing to send"}.`,
    removed.length > 0 && `Taken away, as no longer wanted: ${removed.join(", ")}.`,
    withheld.length > 0 && `Kept back without --with-personal: ${withheld.join(", ")}.`,
    isBehind && "The warehouse has changed since.",
  ];
  return sentences.filter(Boolean).join(" ");
}
