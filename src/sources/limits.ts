import { InputError } from "../support/errors.ts";

const MIB = 2 ** 20;

/** Stated in docs/input-files.md. */
export const limits = {
  lineBytes: 4 * MIB,
  columns: 16_384,
  titleRows: 100,
  unpackedWorkbookBytes: 2048 * MIB,
  /** Of any part of a workbook that is held in memory whole: its shared text, its styles, or one row. */
  heldWorkbookBytes: 256 * MIB,
};

export const mebibytes = (bytes: number): string => `${Math.round(bytes / MIB)} MiB`;

export function checkWidth(file: string, width: number): void {
  if (width <= limits.columns) return;
  throw new InputError(
    `${file} has ${width} columns, over the limit of ${limits.columns}. Check its line ends, or export fewer columns.`,
  );
}
