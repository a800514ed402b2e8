import type { DataFrame } from "nodejs-polars";
import type { Batch, CodedBatch, Source, SourceSpec } from "../dag/source.ts";
import { releaseFrames } from "../support/memory.ts";
import { pl } from "../support/polars.ts";
import { plural } from "../support/text.ts";
import { type Piece, piecesOf } from "./pieces.ts";
import type { ReadContext, Slice } from "./types.ts";
import { emptyBatch } from "./values/typed.ts";

/** The one way in for every input file. */
export function openSource(spec: SourceSpec, slices: Slice[], context: ReadContext): Source {
  async function* each<Result>(
    convert: (piece: Piece) => Promise<Result>,
    wantsFrames = false,
  ): AsyncGenerator<Result> {
    for (const slice of slices) {
      for await (const piece of piecesOf(slice, spec, { ...context, wantsFrames })) {
        yield await convert(piece);
        await releaseFrames();
      }
    }
  }

  /** A frame has nowhere to hold the rows that were set aside, so the run is told of them. */
  async function* batches(): AsyncGenerator<Batch> {
    let setAside = 0;
    yield* each((piece) => ((setAside += piece.setAside), piece.typed()), true);
    if (setAside > 0) context.note?.(`Set aside ${plural(setAside, "row")} of ${spec.name ?? slices[0].file.path}.`);
  }

  return {
    batches,
    coded: () => each<CodedBatch>((piece) => piece.coded()),
    async read() {
      const all: Batch[] = [];
      for await (const batch of batches()) all.push(batch);
      return all.length === 0 ? emptyBatch(spec) : joinBatches(all);
    },
  };
}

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
