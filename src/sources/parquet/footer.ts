import type { FileMetaData, SchemaElement } from "hyparquet";
import { parquetSchema } from "hyparquet/src/metadata.js";
import { InputError, firstLineOf } from "../../support/errors.ts";
import { parseFooter } from "../../support/parquet-footer.ts";

/** A footer that Polars reads and this library does not is no error: the file just gets no short cuts. */
export const readMetadata = (path: string): Promise<FileMetaData | undefined> =>
  parseFooter(path).catch(() => undefined);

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

/** The file's columns, without what is nested in them. */
export const fieldsOf = (metadata: FileMetaData): SchemaElement[] =>
  parquetSchema(metadata).children.map(({ element }) => element);

export const annotationOf = (field: SchemaElement): string => field.logical_type?.type ?? field.converted_type ?? "";

export const isNested = (field: SchemaElement): boolean => !field.type || field.repetition_type === "REPEATED";

/** Bytes that are not marked as text or as a number. */
export const isBytes = (field: SchemaElement): boolean =>
  Boolean(field.type?.endsWith("BYTE_ARRAY")) && ["", "UUID"].includes(annotationOf(field));

export const isWideDecimal = (field: SchemaElement): boolean =>
  annotationOf(field) === "DECIMAL" && (field.precision ?? 0) > 38;

/** Arrow's writers add their own description of the columns. It is only ever searched for words. */
const arrowSchemaOf = ({ key_value_metadata: pairs }: FileMetaData): string =>
  Buffer.from(pairs?.find(({ key }) => key === "ARROW:schema")?.value ?? "", "base64").toString("latin1");

/** The time zone that the writer gave its timestamps, if it gave them all the same one. */
export function onlyZoneOf(metadata: FileMetaData): string | undefined {
  const named = /(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|US)\/[\w/-]+|[+-]\d\d:\d\d|UTC/g;
  const zones = new Set(arrowSchemaOf(metadata).match(named));
  return zones.size === 1 ? [...zones][0] : undefined;
}

/** Whether Polars is known to fail, often noisily, on a file when these of its columns are wanted. */
export function defeatsPolars(metadata: FileMetaData, wanted: SchemaElement[]): boolean {
  // DuckDB cannot unpack this older codec, so Polars is the only hope.
  if (metadata.row_groups[0]?.columns.some(({ meta_data }) => meta_data?.codec === "LZ4")) return false;
  const arrow = arrowSchemaOf(metadata);
  const mayBeShortDecimal = (field: SchemaElement): boolean => arrow !== "" && (field.precision ?? Infinity) <= 18;
  // It gives up on a whole file for one column of these kinds, read or not.
  const isUnknown = (field: SchemaElement): boolean =>
    isWideDecimal(field) || mayBeShortDecimal(field) || ["FLOAT16", "INTERVAL"].includes(annotationOf(field));
  // fastparquet pads its pages with eight bytes, which is no whole number of these values.
  const isPadded = ({ type }: SchemaElement): boolean =>
    Boolean(metadata.created_by?.startsWith("fastparquet")) && (type === "INT96" || type === "FIXED_LEN_BYTE_ARRAY");
  return (
    arrow.includes("ARROW:extension:name") ||
    metadata.schema.some(isUnknown) ||
    wanted.some((field) => isBytes(field) || isPadded(field))
  );
}
