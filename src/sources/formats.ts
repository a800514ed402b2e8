import { InputError } from "../support/errors.ts";
import { readAt } from "./bytes.ts";
import type { RawBatch, Reading, Slice } from "./types.ts";

/** A file's rows, by what its first bytes say it is. A file with a header and no rows gives one empty batch. */
export async function* readRaw(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  for await (const batch of readFormat(reading, range)) {
    for (const column of batch.columns) column.type = reading.types?.get(column.name) ?? column.type;
    yield batch;
  }
}

async function* readFormat(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  const { file } = reading;
  const magic = readAt(reading, 0, 4).toString("latin1");
  if (magic === "PAR1") {
    yield* (await import("./parquet/read.ts")).readParquet(reading, range);
  } else if (range?.start && !(await import("./text/chunks.ts")).isSeekable(reading)) {
    // It was cut up by its name, but can only be read from the start. The first slice reads it all.
  } else if (magic === "PK\x03\x04") {
    yield* (await import("./workbook/read.ts")).readWorkbook(reading);
  } else if (magic === "\xd0\xcf\x11\xe0") {
    throw new InputError(`${file} is an old-style or password-protected workbook. Save it as plain xlsx or CSV.`);
  } else if (/\.(parquet|pq|xls[xm])$/i.test(file)) {
    throw new InputError(`${file} is empty or damaged: it does not start as its format must. Export it again.`);
  } else if (/\.(jsonl|ndjson|json)(\.gz)?$/i.test(file)) {
    yield* (await import("./text/json-lines.ts")).readJsonLines(reading);
  } else {
    yield* (await import("./text/delimited.ts")).readDelimited(reading, range);
  }
}
