// The files that a folder or a container is given.
import { z } from "zod";
import { saveTable } from "../../analysis/export.ts";
import { messageOf } from "../../support/errors.ts";
import { FORMAT } from "../../support/files.ts";
import type { PublishedTable } from "../../warehouse/read.ts";
import { type Parcel, checkIntact, fingerprintOf } from "../parcel.ts";
import { draftBy, draftOf } from "./drafts.ts";
import type { Draft } from "./store.ts";

export interface Item {
  name: string;
  /** A fingerprint of what it is made from, so that it need not be made to learn that it has not changed. */
  source: string;
  make(): Promise<Draft | undefined>;
}

export const manifestName = (pipeline: string): string => `${pipeline}-manifest.json`;

/** The tables, then the report. A report that cannot be drawn is warned of, and does not keep the tables back. */
export function itemsOf(parcel: Parcel, warn: (warning: string) => void): Item[] {
  const { destination, home, manifest, pipeline } = parcel;
  const formats = destination.csv ? (["parquet", "csv"] as const) : (["parquet"] as const);
  const items = parcel.tables.flatMap((table) => formats.map((format) => tableItem(parcel, table, format)));
  if (!pipeline?.report) return items;
  async function makeReport(): Promise<Draft | undefined> {
    const { publishedPage } = await import("../../report/published.ts");
    let page: string;
    try {
      page = publishedPage(pipeline!, home.warehouse);
    } catch (error) {
      return void warn(`The report was not delivered, because it could not be drawn: ${messageOf(error)}`);
    }
    return draftOf(parcel, page);
  }
  return [...items, { name: `${home.pipeline}-report.html`, source: manifest.run, make: makeReport }];
}

function tableItem(parcel: Parcel, table: PublishedTable, format: "parquet" | "csv"): Item {
  async function write(path: string): Promise<void> {
    checkIntact(table);
    await saveTable(table, path, format);
  }
  return { name: `${table.name}.${format}`, source: fingerprintOf(table), make: () => draftBy(parcel, write) };
}

/** A name from a destination is used to remove a file, so it must be a plain one. */
export const listedFile = z.object({ name: z.string().regex(/^[^./\\][^/\\]*$/), bytes: z.number(), md5: z.string() });

export const deliveredManifest = z.object({
  pipeline: z.string(),
  run: z.string(),
  isSample: z.boolean(),
  files: z.array(listedFile),
});

/** For readers. Unlike the warehouse's own, it names no source file and no path. */
export function manifestText({ manifest, tables }: Parcel, files: z.infer<typeof listedFile>[]): string {
  const { pipeline, run, publishedAt, isSample } = manifest;
  const described = {
    format: FORMAT,
    pipeline,
    run,
    publishedAt,
    isSample,
    tables: tables.map(({ name, grain, key, rows, columns }) => ({ name, grain, key, rows, columns })),
    files: files.map(({ name, bytes, md5 }) => ({ name, bytes, md5 })),
  };
  return `${JSON.stringify(described, null, 2)}\n`;
}
