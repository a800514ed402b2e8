/** Where the rows deleted from a data file are listed: in a file, relative to the data file's folder, or in the log. */
export type DeletionVector = { bytes: number; rows: number } & ({ file: string; offset: number } | { inline: string });

/** What a Delta table's log says of one of its data files. Plain JSON, because it is part of a job's cache key. */
export interface DeltaFile {
  /** The table's columns, in order. Each is stored under some name, or has one value throughout the file. */
  columns: ({ name: string; stored: string } | { name: string; value: string | null })[];
  deleted?: DeletionVector;
}

export type DeltaType =
  | string
  | { type: "struct"; fields: DeltaField[] }
  | { type: "array"; elementType: DeltaType }
  | { type: "map"; keyType: DeltaType; valueType: DeltaType };

export interface DeltaField {
  name: string;
  type: DeltaType;
  metadata?: Record<string, unknown>;
}

export interface DeltaTable {
  fields: DeltaField[];
  /** Whether columns are stored under other names than their own. */
  isMapped: boolean;
  /** The live files, with paths relative to the table's folder. */
  files: { path: string; size: number; delta: DeltaFile }[];
}
