import type { DataFrame } from "nodejs-polars";
import { z } from "zod";

export const columnType = z.enum(["text", "integer", "number", "date", "flag"]);

export type ColumnType = z.infer<typeof columnType>;

const aFunction = <Type>(): z.ZodType<Type> => z.custom<Type>((value) => typeof value === "function");
const names = z.array(z.string());

/** `true` warns of what is missing, and "quietly" does not. */
const optional = z.union([z.boolean(), z.literal("quietly")]).optional();

/** Something else that identifies the same thing, such as an admission number in place of an id. */
const standIn = z.strictObject({
  /** What messages and mapping files call it. */
  kind: z.string(),
  /** As a column's `aliases`. */
  aliases: z.array(z.union([z.string(), names])),
  /** Or else one column of each of these lists, joined. */
  parts: z.array(names).optional(),
  /** It is used only as a keyed hash, and never shown. */
  hashed: z.boolean().optional(),
  /** Values like this are of this kind, whatever their column is called. */
  pattern: z.instanceof(RegExp).optional(),
  /** Said whenever it is used. */
  warning: z.string().optional(),
});

const columnSpec = z.strictObject({
  type: columnType,
  /** A file without this column is read with nulls in it. Otherwise the file is refused. */
  optional,
  /** Identifies something: 1001.0 is 1001, and a number that Excel has rounded is refused. */
  key: z.boolean().optional(),
  /** Other names to look for when the column's own is not there, best first. Those in an inner list fit equally. */
  aliases: z.array(z.union([z.string(), names])).optional(),
  /** Names that often mean something else. One is taken only if most of the values under it are known. */
  vagueAliases: names.optional(),
  /** For a key whose own column is not there, best first. The files of one export all use the same one. */
  standIns: z.array(standIn).optional(),
  /** The value for a source that is one file without this column. With several, the run asks, giving `doubt`. */
  ifAlone: z.strictObject({ value: z.string(), doubt: z.string() }).optional(),
  /** The usual values, each with its other spellings. */
  spellings: z.record(z.string(), z.instanceof(RegExp)).optional(),
  /** Whether a value means anything to the pipeline. By default, those of `spellings` do. */
  isKnown: aFunction<(value: string) => boolean>().optional(),
  /** Values that nearly every real file has some of. Without them, known values may be a coincidence. */
  commonest: names.optional(),
  /** Values that mark a row as no part of the data. It is set aside, and counted. */
  setAside: z.instanceof(RegExp).optional(),
  /** A second column that completes this one's values, where a file has it. */
  suffix: z.strictObject({ aliases: names, join: aFunction<(value: string, suffix: string) => string>() }).optional(),
});

export type ColumnSpec = z.infer<typeof columnSpec>;
export type StandIn = z.infer<typeof standIn>;

const wideSpec = z.strictObject({
  /** The column that a wide file holds many of in a row. */
  into: z.string(),
  /** The columns that its headings may give. */
  date: z.string().optional(),
  label: z.string().optional(),
  /** The month, from 1, that a year such as 2025/26 starts in. A title with one then dates headings that have no year. */
  firstMonth: z.number().int().min(1).max(12).optional(),
});

type Layout = (cells: string[], above: string[][]) => (string | null)[] | undefined;

export const sourceSpec = z.strictObject({
  /** The file (without its extension) or folder to look for. Without it, every data file in the folder is read. */
  name: z.string().min(1).optional(),
  /** A missing source is read as no rows. */
  optional,
  /** Paths in the data folder or zip to pass over without a word. */
  ignore: z.instanceof(RegExp).optional(),
  /** The only columns that are read. */
  columns: z.record(z.string(), columnSpec),
  /**
   * Sets of optional columns, of which a file must have one whole to be taken for this source. An optional source is
   * matched by its columns only if it has these.
   */
  needs: z.array(names).optional(),
  wide: wideSpec.optional(),
  /** The label of a row of totals, which is set aside and counted. */
  totals: z.instanceof(RegExp).optional(),
  /** Reads the undeclared columns too: as this type, or as the type that a function gives each heading. */
  otherColumns: z.union([columnType, aFunction<(heading: string) => ColumnType | undefined>()]).optional(),
  /** For files with no header: names a row's cells (null skips one), or returns nothing if the row is not data. */
  layout: aFunction<Layout>().optional(),
  /** Text that the first row of data may follow on the same line. It is dropped, with any titles above it. */
  preamble: z.instanceof(RegExp).optional(),
  /** Spellings of "no value" besides the empty cell, in any case. */
  missing: names.optional(),
});

export type SourceSpec = z.infer<typeof sourceSpec>;

/** The parameters that settle an ambiguous file. Every pipeline with a source accepts them. */
export const readerParams = z.object({
  encoding: z.string().optional().describe("Code page of text files that are not UTF-8 or UTF-16"),
  dateOrder: z.enum(["day-first", "month-first"]).optional().describe("How to read a date such as 01/02/2024"),
  decimal: z.enum(["point", "comma"]).optional().describe("The decimal mark, for a number such as 1,234"),
  sheet: z.string().optional().describe("The sheet to read where several fit, or * for all of them"),
});

export type ReaderParams = z.infer<typeof readerParams>;

/** What a task is given for a source: all of its files, or under `each` one part of them. */
export interface Source {
  /** Everything at once. For sources that fit in memory. */
  read(): Promise<Batch>;
  /** A bounded piece at a time, each from one file. */
  batches(): AsyncIterable<Batch>;
  /** As `batches`, with every column as small integers. The fastest way through columns with few distinct values. */
  coded(): AsyncIterable<CodedBatch>;
}

export interface Batch {
  /**
   * Every declared column, trimmed and typed (String, Int64, Float64, Date, Bool), then `source_file`, `source_row`
   * and `problem`. A value that cannot be read as its type is null, and `problem` then says so.
   */
  rows: DataFrame;
  /** The same rows' declared columns, as text and as the file has them. */
  asRead: DataFrame;
  /** The declared columns that were found. */
  found: string[];
}

export interface CodedBatch {
  /** Relative to the data folder. */
  file: string;
  /** Each row's `source_row`. The rows that a wide row unfolds into all have its number. */
  rowNumbers: Uint32Array;
  /** The declared columns that were found. */
  columns: Record<string, CodedColumn | undefined>;
  /** The rows that were taken out of this batch: totals, and those that the source or a mapping file leaves out. */
  setAside?: Pick<CodedBatch, "rowNumbers" | "columns">;
}

/** Row `i` holds `values[codes[i]]`. Two codes may share a value, and a code may go unused. */
export interface CodedColumn {
  codes: Uint8Array | Uint16Array | Uint32Array;
  /** Trimmed and typed: a date is days since 1970, a flag 0 or 1. Missing is null and unreadable is undefined. */
  values: (string | number | null | undefined)[];
  /** The same values as the file has them. */
  asRead: (string | null)[];
}
