import { open } from "node:fs/promises";
import type { FileMetaData } from "hyparquet";
import { parquetMetadataAsync } from "hyparquet/src/metadata.js";
import type { DataFrame, DataType, LazyDataFrame } from "nodejs-polars";
import { InputError, firstLineOf } from "../../support/errors.ts";
import { scanParquetFile } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { DAY_MS, HOME_ZONE } from "../values/dates.ts";
import { checkWidth } from "../limits.ts";
import { type Located, locateColumns } from "../layout/names.ts";
import { type StoredColumn, readDictionaryColumn } from "./pages.ts";
import { constantColumn, numbersFrom } from "../raw.ts";
import { batchesOf } from "../find/split.ts";
import type { Encoded, RawBatch, RawColumn, Reading, Slice } from "../types.ts";

export async function* readParquet(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  const { file, path, spec } = reading;
  const scan = scanParquetFile(path);
  const header = inFooter(file, () => scan.columns);
  checkWidth(file, header.length);
  const located = locateColumns(file, header, spec);
  const frame = scan.select(
    ...located.map((column, i) =>
      ("index" in column ? pl.nth(column.index) : constantColumn(column.constant)).alias(`c${i}`),
    ),
  );
  const metadata = await readMetadata(path);
  const stored = located.map((column) => ("index" in column ? header[column.index] : undefined));
  const columns = describeColumns(
    inFooter(file, () => frame.head(0).collectSync()),
    located,
    stored,
    metadata,
  );
  const groups = metadata?.row_groups.map((group) => Number(group.num_rows)) ?? [inFooter(file, () => countRows(scan))];
  const wanted = batchesOf(groups).filter(({ start }) => !range || (start >= range.start && start < range.end));
  if (wanted.length === 0) yield { frame: frame.head(0), columns, rowNumbers: new Uint32Array() };

  for (const { start, end, rowGroups } of wanted) {
    const encoded = (column: RawColumn): Encoded | undefined => {
      const chunks =
        metadata && rowGroups && storedColumn(metadata, rowGroups, stored[columns.indexOf(column)], column);
      return chunks && readDictionaryColumn(path, end - start, chunks);
    };
    yield { frame: frame.slice(start, end - start), columns, rowNumbers: numbersFrom(start + 1, end - start), encoded };
  }
}

const countRows = (scan: LazyDataFrame): number => Number(scan.select(pl.len()).collectSync().row(0)[0]);

/** Only the short cuts need this, so a footer that Polars reads and this library does not is no error. */
async function readMetadata(path: string): Promise<FileMetaData | undefined> {
  const handle = await open(path);
  const slice = async (start: number, end = size): Promise<ArrayBuffer> =>
    (await handle.read(new Uint8Array(end - start), 0, end - start, start)).buffer.buffer;
  const { size } = await handle.stat();
  try {
    return await parquetMetadataAsync({ byteLength: size, slice }, { initialFetchSize: 2 ** 16 });
  } catch {
    return undefined;
  } finally {
    await handle.close();
  }
}

/** Where a column's pages are, if its dictionary entries can be turned into the text that Polars would give. */
function storedColumn(
  metadata: FileMetaData,
  rowGroups: number[],
  name: string | undefined,
  { type, stored }: RawColumn,
): StoredColumn | undefined {
  const element = metadata.schema.find((candidate, i) => i > 0 && candidate.name === name);
  const isFlat = metadata.schema.slice(1).every(({ num_children }) => !num_children);
  const chunks = rowGroups.map(
    (index) =>
      metadata.row_groups[index].columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === name)?.meta_data,
  );
  if (!element || !isFlat || !chunks.every((chunk) => chunk !== undefined)) return undefined;
  const isPlainNumber = stored === "whole" || element.type === "DOUBLE" || element.type === "FLOAT";
  const isDate = stored === "date" && type === "date";
  if (!(stored === "text" || isDate || (type === "flag" && isPlainNumber))) return undefined;
  const render = isDate
    ? (day: number | bigint): string => new Date(Number(day) * DAY_MS).toISOString().slice(0, -14)
    : String;
  return { chunks, isNullable: element.repetition_type !== "REQUIRED", render };
}

export function inFooter<Result>(file: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new InputError(
      `${file} is cut short or damaged: the footer at its end cannot be read (${firstLineOf(error)}). ` +
        "Copy or export it again.",
    );
  }
}

function describeColumns(
  empty: DataFrame,
  located: Located[],
  names: (string | undefined)[],
  metadata?: FileMetaData,
): RawColumn[] {
  return located.map(({ name, type }, i) => {
    const dtype = dtypeOf(() => empty.toSeries(i).dtype);
    // Spark's INT96 timestamps are instants too, but Polars gives them no zone.
    const isSpark = metadata?.schema.some((element) => element.name === names[i] && element.type === "INT96");
    const zone = (dtype as unknown as { timeZone?: string } | undefined)?.timeZone || (isSpark ? "UTC" : undefined);
    const timeZone = zone && /UTC|^\+00/.test(zone) ? HOME_ZONE : zone;
    return { name, type, values: pl.col(`c${i}`), stored: storedAs(dtype), timeZone };
  });
}

/** The binding throws on types that it has no name for, such as Binary. */
export function dtypeOf(read: () => DataType): DataType | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function storedAs(dtype: DataType | undefined): RawColumn["stored"] {
  const variant: string = dtype?.variant ?? "";
  if (/^U?Int/.test(variant)) return "whole";
  if (/^(Float|Decimal)/.test(variant)) return "float";
  const kinds: Record<string, RawColumn["stored"]> = {
    String: "text",
    Bool: "flag",
    Date: "date",
    Datetime: "timestamp",
  };
  return kinds[variant] ?? "other";
}
