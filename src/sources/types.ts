import type { Expr, LazyDataFrame } from "nodejs-polars";
import type { CodedColumn, ColumnType, ReaderParams, SourceSpec } from "../dag/source.ts";
import type { DeltaFile } from "./find/delta/types.ts";
import type { FileLayout } from "./layout/plan.ts";

export interface SourceFile {
  /** Relative to the data folder. */
  path: string;
  size: number;
  /** Differs whenever the file has been written, replaced or moved. */
  stamp: string;
  /** For an entry of a zip: the zip, relative to the data folder, and the entry's position in it. */
  zip?: { path: string; entry: number };
  /** What its Delta table's log says of it. */
  delta?: DeltaFile;
  /** Absent for a file that has not been looked into. */
  layout?: FileLayout;
}

/** A file, or a stretch of a large one. Plain JSON, because it travels to a worker and is part of a job's cache key. */
export interface Slice {
  file: SourceFile;
  /** Rows of a Parquet file, or bytes of a delimited one. */
  range?: { start: number; end: number };
}

/** One job's share of a source. A part's key and slices do not depend on files in other folders. */
export interface SourcePart {
  key: string;
  slices: Slice[];
}

export interface ReadContext {
  dataDir: string;
  /** Read a parameter only where it matters: a job is rerun for a change in the parameters it read. */
  params: ReaderParams;
  warn(message: string): void;
  note?(message: string): void;
  /** Columns that are wanted for the very names or numbers that are otherwise withheld. */
  reveals?: string[];
  /** The rows will be made into frames, so nothing is gained by coding a column of many values. */
  wantsFrames?: boolean;
  /** The types of particular `otherColumns`. */
  types?: Map<string, ColumnType>;
}

/** One file being read for one source. */
export interface Reading extends ReadContext {
  /** Relative to the data folder. */
  file: string;
  /** Absolute. */
  path: string;
  spec: SourceSpec;
  /** The one sheet to read, already chosen. The workbook's other sheets are accounted for elsewhere. */
  sheet?: string;
  delta?: DeltaFile;
}

export interface RawColumn {
  name: string;
  type: ColumnType;
  /** The column's values, within its batch's frame. */
  values: Expr;
  /** What the file stores them as. */
  stored: "text" | "whole" | "float" | "flag" | "date" | "timestamp" | "other";
  /** For timestamps that are instants, not clock readings: the zone that their date is taken in. */
  timeZone?: string;
}

export type Encoded = Pick<CodedColumn, "codes" | "asRead">;

/** Rows as a format's reader finds them, before any trimming or typing. */
export interface RawBatch {
  frame: LazyDataFrame;
  columns: RawColumn[];
  rowNumbers: Uint32Array;
  /** A column as codes, where the format can give that without going through `frame`. */
  encoded?(column: RawColumn): Encoded | undefined;
  /** Known to have no no-break spaces to replace. */
  isAscii?: boolean;
  /** Evidence of the decimal mark. */
  delimiter?: string;
  /** Set when a workbook is read from several sheets. */
  sheet?: string;
}
