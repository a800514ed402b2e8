import { checkTarget, formatOf, saveRows } from "../analysis/export.ts";
import type { Opening } from "../analysis/inputs/input.ts";
import { type Format, encode } from "../analysis/output/encode.ts";
import { firstRows } from "../analysis/output/glance.ts";
import { type Rows, countRows } from "../analysis/sql/rows.ts";
import { type Column, isNumericType } from "../analysis/sql/types.ts";
import { parseReaderParams } from "../dag/params.ts";
import { InputError, UsageError, hasCode } from "../support/errors.ts";
import { replaceFile } from "../support/files.ts";
import { formatCount, plural } from "../support/text.ts";
import type { Located } from "./options.ts";
import { formatTable, print, shortPath, tell } from "./output.ts";

export interface ResultOptions extends Located {
  format?: Format | "table";
  out?: string;
  force?: boolean;
  limit: number;
}

export const openingFor = ({ warehouse, param }: Located & { param: Record<string, string> }): Opening => ({
  warehouse,
  params: parseReaderParams(param),
  warn: (message) => tell(`Warning: ${message}`),
});

/** Four decimal places, or four figures of something smaller. Only the table format is rounded. */
export const formatNumber = (value: number): string =>
  String(Number(Math.abs(value) < 0.1 ? value.toPrecision(4) : value.toFixed(4)));

export function textsAsTable(columns: Column[], texts: (string | null)[][]): string {
  const show = (text: string | null, index: number): string =>
    text && ["DOUBLE", "FLOAT"].includes(columns[index].type) && /\d/.test(text)
      ? formatNumber(Number(text))
      : (text ?? "");
  return formatTable(
    columns.map(({ name }) => name),
    texts.map((row) => row.map(show)),
    columns.flatMap(({ type }, index) => (isNumericType(type) ? [index] : [])),
  );
}

export function refuseToOverwrite(path: string, { warehouse, force }: Located & { force?: boolean }): void {
  if (checkTarget(path, warehouse) && !force)
    throw new InputError(`${path} exists already. Add --force to replace it, or choose another name.`);
}

/** Checks where a result is to go before the work is done, and returns the function that sends it there. */
export function deliverer(options: ResultOptions): (rows: Rows) => Promise<void> {
  const out = options.out === "-" ? undefined : options.out;
  const format = options.format ?? (out ? formatOf(out) : "table");
  if (out) refuseToOverwrite(out, options);
  else if ((format === "parquet" || format === "xlsx") && process.stdout.isTTY)
    throw new UsageError(`${format === "xlsx" ? "A workbook" : "Parquet"} is not for a terminal. Add --out FILE.`);

  return async (rows) => {
    if (!out) return format === "table" ? printTable(rows, options.limit) : printAs(rows, format);
    const count = await (format === "table" ? saveAsTable(rows, out) : saveRows(rows, out, format));
    tell(`Saved ${plural(count, "row")} to ${shortPath(out)}.`);
  };
}

async function printTable(rows: Rows, limit: number): Promise<void> {
  const texts = await firstRows(rows, limit + 1);
  print(textsAsTable(rows.columns, texts.slice(0, limit)));
  if (texts.length <= limit) return tell(plural(texts.length, "row"));
  const all = plural(await countRows(rows), "row");
  tell(`Showing ${formatCount(limit)} of ${all}. Raise --limit, or save them with --out.`);
}

async function saveAsTable(rows: Rows, path: string): Promise<number> {
  const texts = await firstRows(rows, Infinity);
  replaceFile(path, `${textsAsTable(rows.columns, texts)}\n`);
  return texts.length;
}

/** Keeps pace with whatever reads the output, and stops when that leaves, as `head` does. */
async function printAs(rows: Rows, format: Format): Promise<void> {
  for await (const { bytes } of encode(rows, format)) {
    const error = await new Promise((resolve) => process.stdout.write(bytes, resolve));
    if (hasCode(error, "EPIPE")) return;
    if (error) throw error;
  }
}
