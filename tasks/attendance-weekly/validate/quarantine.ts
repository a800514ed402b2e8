import { type DataFrame, lookUp, pl, recordsOf, seriesOf } from "rollcall-etl";
import { REASONS } from "../ingest/entries.ts";
import { ENTRY_COLUMNS, type FileRow, type Ingested } from "../ingest/sessions.ts";
import type { Register } from "./register.ts";
import type { Tally } from "./tally.ts";

/** The rejected rows, with their values as read. Only these few rows are ever turned back into text. */
export function quarantineFrame(
  school: string,
  ingested: Ingested,
  register: Register,
  { bad, conflicting }: Tally,
): DataFrame {
  const { pupil, date, entry, pupils, dates, entries } = register;
  const rows = Uint32Array.from(bad.concat(conflicting)).sort();
  const reasons = Object.values(REASONS);
  const reasonOf = (row: number): string => {
    if (!school) return REASONS.school;
    if (pupils[pupil[row]].key === null) return REASONS.pupil;
    return dates[date[row]].day === null ? REASONS.date : (entries[entry[row]].reason ?? REASONS.conflict);
  };
  const [pupilCodes, dateCodes, entryCodes] = [pupil, date, entry].map((codes) => rows.map((row) => codes[row]));
  const places = placesOf(rows, ingested);
  return pl.DataFrame([
    lookUp(seriesOf("organisationkey", "text", [school || null]), new Uint8Array(rows.length)),
    lookUp(ingested.pupils.getColumn("studentkey"), pupilCodes),
    lookUp(ingested.dates.getColumn("Date"), dateCodes),
    ...ENTRY_COLUMNS.map((name) => lookUp(ingested.entries.getColumn(name), entryCodes)),
    lookUp(
      seriesOf("reason", "text", reasons),
      rows.map((row) => reasons.indexOf(reasonOf(row))),
    ),
    lookUp(ingested.files.getColumn("source_file"), places.files),
    pl.Series("source_row", places.rows),
  ]);
}

/** The file, and the row within it, that each of some sessions came from. */
function placesOf(sorted: Uint32Array, ingested: Ingested): Record<"files" | "rows", Uint32Array> {
  const places = { files: new Uint32Array(sorted.length), rows: new Uint32Array(sorted.length) };
  const listed = ingested.rows.getColumn("row").toTypedArray() as Uint32Array;
  let [at, start, listedStart] = [0, 0, 0];
  for (const [file, { sessions, firstRow }] of recordsOf<FileRow>(ingested.files).entries()) {
    for (; at < sorted.length && sorted[at] < start + sessions; at++) {
      places.files[at] = file;
      places.rows[at] = firstRow === null ? listed[listedStart + sorted[at] - start] : firstRow + sorted[at] - start;
    }
    start += sessions;
    if (firstRow === null) listedStart += sessions;
  }
  return places;
}
