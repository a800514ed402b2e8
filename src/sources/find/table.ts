// A table is a file, or a sheet of one. These are the facts that matching gathers about each.
import type { ReaderParams } from "../../dag/source.ts";
import type { Hints } from "../layout/hints.ts";
import type { Mapping } from "../layout/mapping/schema.ts";
import type { Recognised } from "../layout/recognise.ts";
import type { SourceFile } from "../types.ts";
import type { Sources } from "./claim.ts";

export interface Setting {
  dataDir: string;
  sources: Sources;
  mapping?: Mapping;
  params: ReaderParams;
  /** Keeps what it learns of each file, for the next look. */
  remembers?: boolean;
}

/** How a table would be read as one source. */
export interface Fit extends Recognised, Hints {
  lacking: string[];
  /** Its header names the required columns as they are declared, so its format's reader needs no plan. */
  isPlain: boolean;
  /** It has no header, and continues the sheet before. */
  runsOn?: boolean;
  /** A sample of its keys and dates, to tell one sheet from another by. It is never shown or stored. */
  identities: Record<string, Set<string>>;
}

export interface Weighed {
  sheet?: string;
  isHidden?: boolean;
  /** By source. */
  fits: Record<string, Fit>;
}

export interface Table {
  file: SourceFile;
  sheet?: string;
  source?: string;
  /** It was not matched by its columns. */
  isClaimed?: boolean;
  /** Absent for a file that is left to its format's reader unseen. */
  fit?: Fit;
  /** How it is at odds with the export's other tables. */
  fault?: string;
  /** Why a table with no source is not read. */
  reason?: string;
  /** Why its file could not be opened. */
  error?: string;
}

export const labelOf = ({ file, sheet }: Table): string =>
  sheet === undefined ? file.path : `${file.path} [${sheet}]`;

export const listOf = (names: string[], most = 5): string =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
