// Reads a Parquet footer with a library that shares no code with Polars.
import { open } from "node:fs/promises";
import type { FileMetaData } from "hyparquet";
import { parquetMetadataAsync } from "hyparquet/src/metadata.js";

export interface Footer {
  rows: number;
  /** Rows in each row group. */
  rowGroups: number[];
  columns: string[];
}

export async function parseFooter(path: string): Promise<FileMetaData> {
  const handle = await open(path);
  try {
    const { size } = await handle.stat();
    const slice = async (start: number, end = size): Promise<ArrayBuffer> =>
      (await handle.read(new Uint8Array(end - start), 0, end - start, start)).buffer.buffer;
    if (Buffer.from(await slice(0, 4)).toString() !== "PAR1") throw new Error("it does not start as Parquet does");
    return await parquetMetadataAsync({ byteLength: size, slice }, { initialFetchSize: 2 ** 16, geoparquet: false });
  } finally {
    await handle.close();
  }
}

export async function readFooter(path: string): Promise<Footer> {
  const { num_rows: rows, row_groups: groups, schema } = await parseFooter(path);
  return {
    rows: Number(rows),
    rowGroups: groups.map((group) => Number(group.num_rows)),
    columns: schema.slice(1).map(({ name }) => name),
  };
}
