import { type DataFrame, recordsOf } from "rollcall-etl";
import type { Codes } from "../codes.ts";
import type { DateRow, EntryRow, Ingested, PupilRow } from "../ingest/sessions.ts";

/** One school's sessions as plain arrays. Row `i` is `pupils[pupil[i]]`, `dates[date[i]]` and `entries[entry[i]]`. */
export interface Register {
  pupil: Codes;
  date: Codes;
  entry: Codes;
  pupils: PupilRow[];
  dates: DateRow[];
  entries: EntryRow[];
}

type Sizes = Record<"sessions" | "pupils" | "dates" | "entries", number>;

/** Joins up the pieces that the parts of the source gave for one school. */
export function registerOf(ingested: Ingested): Register {
  const pieces = recordsOf<Sizes>(ingested.sizes);
  return {
    pupil: positions(ingested.sessions, "pupil", pieces, "pupils"),
    date: positions(ingested.sessions, "date", pieces, "dates"),
    entry: positions(ingested.sessions, "entry", pieces, "entries"),
    pupils: recordsOf(ingested.pupils),
    dates: recordsOf(ingested.dates),
    entries: recordsOf(ingested.entries),
  };
}

/** Each piece counts from the start of its own dictionary, which now lies after those of the pieces before it. */
function positions(sessions: DataFrame, column: string, pieces: Sizes[], dictionary: keyof Sizes): Codes {
  const stored = sessions.getColumn(column).toTypedArray() as Codes;
  if (pieces.length === 1) return stored;
  const total = pieces.reduce((sum, piece) => sum + piece[dictionary], 0);
  const codes = total <= 2 ** 16 ? stored : new Uint32Array(stored);
  let [row, offset] = [0, 0];
  for (const piece of pieces) {
    for (const end = row + piece.sessions; row < end; row++) codes[row] += offset;
    offset += piece[dictionary];
  }
  return codes;
}
