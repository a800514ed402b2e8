import type { ColumnType } from "./source.ts";

/** A published table. The reference pages are made from these definitions. */
export interface Table {
  name: string;
  /** Completes "One row per …". */
  grain: string;
  /** The columns that identify a row. Rows are stored in this order, and a repeat blocks publishing. */
  key: string[];
  /** Becomes the `COLUMN=VALUE` folders. */
  partitionBy?: string;
  /**
   * For a large table. Each job of the task writes its own files, so the rows never pass through the cache, and later
   * tasks cannot take the frame. Where the task has partitions, the first column of `key` must hold the partition.
   */
  inParts?: boolean;
  /** Its rows identify people, as a pupil's key does. It is then never previewed, and delivered only when asked for. */
  personal?: boolean;
  /** In stored order. Other columns of the frame are left out. */
  columns: Record<string, [type: ColumnType, description: string]>;
}
