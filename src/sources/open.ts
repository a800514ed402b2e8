import { join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import type { Batch, CodedBatch, Source, SourceSpec } from "../dag/source.ts";
import { releaseFrames } from "../support/memory.ts";
import { pl } from "../support/polars.ts";
import { type Conventions, conventionsOf } from "./values/conventions.ts";
import { encodeColumns } from "./coded/dictionary.ts";
import { readRaw } from "./formats.ts";
import { emptyBatch, typeBatch } from "./values/typed.ts";
import type { RawBatch, ReadContext, Reading, Slice } from "./types.ts";

type Convert<Result> = (raw: RawBatch, label: string, reading: Reading, conventions: Conventions) => Promise<Result>;

/** The one way in for every input file. */
export function openSource(spec: SourceSpec, slices: Slice[], context: ReadContext): Source {
  async function* eachBatch<Result>(convert: Convert<Result>): AsyncGenerator<Result> {
    for (const { file, range } of slices) {
      const reading = { ...context, spec, file: file.path, path: join(context.dataDir, file.path), delta: file.delta };
      const conventions = conventionsOf(reading);
      let last: RawBatch | undefined;
      for await (last of readRaw(reading, range)) {
        yield await convert(last, last.sheet ? `${file.path} [${last.sheet}]` : file.path, reading, conventions);
        await releaseFrames();
      }
      if (last) warnOfMissingColumns(last, reading);
      else if (!range?.start) context.warn(`${file.path} is empty.`);
    }
  }

  return {
    batches: () => eachBatch(typeBatch),
    coded: () => eachBatch(codeBatch),
    async read() {
      const batches: Batch[] = [];
      for await (const batch of eachBatch(typeBatch)) batches.push(batch);
      return batches.length === 0 ? emptyBatch(spec) : joinBatches(batches);
    },
  };
}

const codeBatch: Convert<CodedBatch> = async (raw, file, reading, conventions) => {
  const coded = await encodeColumns(raw, raw.columns, reading, conventions);
  const columns = Object.fromEntries(raw.columns.map(({ name }, i) => [name, coded[i]]));
  return { file, rowNumbers: raw.rowNumbers, columns };
};

function joinBatches(batches: Batch[]): Batch {
  // With `otherColumns`, files need not have the same columns.
  const join = (frames: DataFrame[]): DataFrame => pl.concat(frames, { how: "diagonal" });
  return {
    rows: join(batches.map(({ rows }) => rows)),
    get asRead(): DataFrame {
      return join(batches.map(({ asRead }) => asRead));
    },
    found: [...new Set(batches.flatMap(({ found }) => found))],
  };
}

function warnOfMissingColumns({ columns }: RawBatch, { spec, file, warn }: Reading): void {
  const missing = Object.keys(spec.columns).filter(
    (name) => spec.columns[name].optional !== "quietly" && !columns.some((column) => column.name === name),
  );
  // Named for the source where it has a name, so that a folder of like files gives one warning.
  if (missing.length > 0 && !spec.layout)
    warn(`${spec.name ?? file} has no column ${missing.join(", ")}. Going on without.`);
}
