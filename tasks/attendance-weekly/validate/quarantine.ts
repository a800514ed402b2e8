import {
  type CodedField,
  type DataFrame,
  type Series,
  firstOf,
  frameOf,
  gatherRows,
  mapField,
  pickRows,
  pl,
  spellOut,
} from "rollcall-etl";
import { REASONS } from "../ingest/entries.ts";
import { ENTRY_COLUMNS } from "../ingest/sessions.ts";
import type { Fields } from "./future.ts";

export type Rejected = Fields & { reason: CodedField<string> };

/** Counting rule 2: the rejected rows, and the first reason that applies to each. */
export function rejectedRows(school: string, fields: Fields, rows: Uint32Array): Rejected {
  const [pupil, date, entry] = [
    pickRows(fields.pupil, rows),
    pickRows(fields.date, rows),
    pickRows(fields.entry, rows),
  ];
  const reasons = [
    mapField(pupil, ({ key }) => (!school ? REASONS.school : key === null ? REASONS.pupil : null)),
    mapField(date, ({ day }) => (day === null ? REASONS.date : null)),
    mapField(entry, ({ reason }) => reason),
  ];
  return { pupil, date, entry, reason: firstOf(reasons, REASONS.conflict) };
}

/** With their values as read. Only these few rows are ever turned back into text. */
export function quarantineFrame(school: string, { pupil, date, entry, reason }: Rejected, places: Series[]): DataFrame {
  const entries = frameOf(
    Object.fromEntries(ENTRY_COLUMNS.map((name) => [name, "text" as const])),
    entry.records.map(({ asRead }) => asRead),
  );
  return pl.DataFrame([
    spellOut("organisationkey", "text", reason, () => school || null),
    spellOut("studentkey", "text", pupil, ({ asRead }) => asRead),
    spellOut("Date", "text", date, ({ asRead }) => asRead),
    ...gatherRows(entries, entry.codes),
    spellOut("reason", "text", reason, (text) => text),
    ...places,
  ]);
}
