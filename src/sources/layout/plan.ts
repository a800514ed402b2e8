// What recognition decides about a file. It is plain JSON, which travels to a worker and is part of a job's cache key.
// Job files are kept in the warehouse, so it holds positions and recognised headings, and never a cell of data.
import type { ColumnType } from "../../dag/source.ts";

/** Where one of a source's columns comes from. */
export interface Taken {
  /** Its position, or several whose values are joined, or none for a constant. */
  at: number[];
  constant?: string | null;
  /** What the file calls it. */
  heading: string;
  /** The stand-in that it is, for a key. */
  kind?: string;
  suffix?: { at: number; heading: string };
  /** For one of `otherColumns`. */
  type?: ColumnType;
}

/** One value in each row of a wide table, and what its heading says of it. */
export interface WideCell {
  at: number;
  /** Values for other columns, such as a date. */
  gives: Record<string, string>;
  /** From 0 for Monday, within the week that the row is for. */
  weekday?: number;
  /** Where one cell packs several values: which of how many. */
  part?: [index: number, count: number];
}

export interface TablePlan {
  sheet?: string;
  /** Its rows are labelled with the sheet as well as the file. */
  isOneOfSeveral?: boolean;
  /** Only a few of its columns are wanted, which are too few to tell a second header by. */
  isNarrowed?: boolean;
  firstRow: number;
  width: number;
  columns: Record<string, Taken>;
  /** `headings` has each header row's text over each cell, so that a repeat of the header can be told from data. */
  wide?: { into: string; cells: WideCell[]; headings: string[][] };
  /** Set where the date column holds only a week, and the day of it comes from the headings or another column. */
  week?: { column: string; isEnding: boolean; weekdayAt?: number };
  /** Columns that name people. They are read only to find totals, and to keep a stray name out of other columns. */
  personal: number[];
  /** The undeclared columns that the mapping file leaves rows out by. */
  tested: Record<string, number>;
}

export interface FileLayout {
  /** Absent for a file whose header names the required columns, which its format's reader finds unaided. */
  tables?: TablePlan[];
  /** What such a file calls its columns, on any of its sheets. */
  headings?: Record<string, string[]>;
  /** By reference, since a rule may name a pupil. */
  mapping?: { path: string; digest: string; source: string };
  secret?: SecretRef;
}

/** Where the secret for hashed keys is kept, and a fingerprint that tells it from any other. */
export interface SecretRef {
  file?: string;
  fingerprint: string;
}
