// Reads the files that Polars cannot, more slowly. DuckDB looks only at the columns that it is asked for.
import { join } from "node:path";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { FileMetaData, SchemaElement } from "hyparquet";
import type { DataFrame, Series } from "nodejs-polars";
import { quoteText, withDuckDB } from "../../support/duckdb.ts";
import { InputError, firstLineOf } from "../../support/errors.ts";
import { scanParquetFile, seriesOf } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import type { Reading } from "../types.ts";
import { fieldsOf, isBytes, isWideDecimal } from "./footer.ts";

/** Some rows of the columns at some positions, in that order. */
export async function readUnusual(
  { file, path }: Reading,
  metadata: FileMetaData,
  positions: number[],
  [start, end]: [number, number],
): Promise<DataFrame> {
  const fields = fieldsOf(metadata);
  try {
    const frame = await withDuckDB([path], async ({ connection, scratch, file: literal }) => {
      const copy = join(scratch, "columns.parquet");
      const picks = positions.map((position, i) => `${selected(fields[position], `#${position + 1}`)} AS c${i}`);
      await connection.run(`COPY (
        SELECT ${[...picks, "true AS present"]} FROM read_parquet(${literal(path)}, hive_partitioning = false)
        WHERE file_row_number >= ${start} AND file_row_number < ${end}) TO ${quoteText(copy)} (FORMAT parquet)`);
      return scanParquetFile(copy).collectSync();
    });
    const columns = frame.getColumns();
    for (const [i, field] of positions.map((position) => fields[position]).entries()) {
      if (isWideDecimal(field)) columns[i] = (await wideDecimals(path, metadata, field, start, end)).alias(`c${i}`);
    }
    return pl.DataFrame(columns);
  } catch (error) {
    // A message about a value goes on to quote it.
    const cause = firstLineOf(error).split(/["']/)[0].trim();
    throw new InputError(`${file}: rows ${start + 1} to ${end} cannot be read (${cause}). Export it again.`);
  }
}

function selected(field: SchemaElement, column: string): string {
  if (isWideDecimal(field)) return "NULL::VARCHAR";
  const isTextAlready = ["UUID", "JSON", "TIME"].includes(field.logical_type?.type ?? field.converted_type ?? "");
  if (isTextAlready) return `${column}::VARCHAR`;
  if (!isBytes(field)) return column;
  // Some writers store text as bare bytes, and others a UUID.
  const isUuid = `octet_length(${column}) = 16 AND regexp_matches(try(decode(${column})), '\\p{Cc}') IS NOT FALSE`;
  return `CASE WHEN ${isUuid} THEN hex(${column})::UUID::VARCHAR ELSE decode(${column}) END`;
}

/** Past 38 digits DuckDB gives floats, and not the right ones, so the bytes themselves are read. */
async function wideDecimals(
  path: string,
  metadata: FileMetaData,
  field: SchemaElement,
  rowStart: number,
  rowEnd: number,
): Promise<Series> {
  const { asyncBufferFromFile, parquetReadObjects } = await import("hyparquet");
  const bare = { ...field, converted_type: undefined, logical_type: undefined };
  const rows = await parquetReadObjects({
    file: await asyncBufferFromFile(path),
    metadata: { ...metadata, schema: metadata.schema.map((element) => (element === field ? bare : element)) },
    columns: [field.name],
    compressors: { GZIP: (bytes) => gunzipSync(bytes), BROTLI: (bytes) => brotliDecompressSync(bytes) },
    utf8: false,
    rowStart,
    rowEnd,
  });
  const texts = rows.map(({ [field.name]: bytes }) => bytes && decimalText(Buffer.from(bytes), field.scale ?? 0));
  return seriesOf(field.name, "text", texts);
}

function decimalText(bytes: Buffer, scale: number): string {
  const value = BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString("hex")}`));
  const digits = String(value < 0n ? -value : value).padStart(scale + 1, "0");
  const point = digits.length - scale;
  return `${value < 0n ? "-" : ""}${digits.slice(0, point)}.${digits.slice(point)}`.replace(/\.0*$/, "");
}
