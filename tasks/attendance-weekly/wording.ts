import { formatCount } from "rollcall-etl";
import { isoOf } from "./dates.ts";

export type NamedSchool = { organisationkey: string | null; organisation_name?: string | null };

export const nameOf = ({ organisationkey, organisation_name }: NamedSchool): string =>
  organisation_name ?? organisationkey ?? "No school";

export const fromTo = (first: number, last: number): string =>
  first === last ? `on ${isoOf(first)}` : `from ${isoOf(first)} to ${isoOf(last)}`;

/** "a, b and c", or with too many, "a, b and 5 more". */
export function listOf(items: string[], most = items.length): string {
  const shown = items.length > most + 1 ? [...items.slice(0, most), `${formatCount(items.length - most)} more`] : items;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}` : shown.join("");
}
