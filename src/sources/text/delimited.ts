import type { Place } from "../bytes.ts";
import type { Head } from "../raw.ts";
import type { RawBatch, Reading, Slice } from "../types.ts";
import { isSeekable, textChunks } from "./chunks.ts";
import { gatherer } from "./gather.ts";
import { readIrregular } from "./irregular.ts";
import { fillBlock, newBlock, scanRows, textOf } from "./scan.ts";
import { refuseSecondHeader } from "./second-header.ts";
import { shareOf } from "./share.ts";
import { type Dialect, sniff, splitHead, unclosedQuote } from "./sniff.ts";

export const delimited = { heads, read };

async function heads(reading: Reading, rowCount: number): Promise<Head[]> {
  for await (const chunk of textChunks(reading, { line: 1 })) {
    const head = splitHead(chunk, reading.spec);
    return head ? [{ rows: head.records.rows.slice(0, rowCount) }] : [];
  }
  return [];
}

async function* read(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  const share = range && isSeekable(reading) ? await shareOf(reading, range) : undefined;
  const place = { line: share?.line ?? 1 };
  let parser = share?.start ? parserOf(share.dialect, place, reading) : undefined;
  for await (let chunk of textChunks(reading, place, share)) {
    if (!parser) {
      const dialect = sniff(chunk, reading);
      if (!dialect) return;
      chunk = chunk.subarray(dialect.offset);
      place.line = dialect.line;
      parser = parserOf(dialect, place, reading);
    }
    yield* parser.write(chunk);
  }
  if (parser) yield* parser.end();
}

interface Parser {
  write(chunk: Buffer): Generator<RawBatch>;
  end(): Generator<RawBatch>;
}

function parserOf(dialect: Dialect, place: Place, reading: Reading): Parser {
  const { delimiter, width, table } = dialect;
  const block = newBlock(delimiter, width);
  const gathered = gatherer(table.located, width, reading.wantsFrames);
  let unfinished = "";
  let isFirst = true;

  function take(): RawBatch {
    const batch = gathered.take();
    refuseSecondHeader(batch, table, reading, `${reading.file}, line`);
    isFirst = false;
    return { ...batch, delimiter };
  }

  /** Returns the rest of the chunk, from its first irregular row. */
  function* regularRows(chunk: Buffer): Generator<RawBatch, Buffer> {
    const text = textOf(chunk);
    Object.assign(block, { at: 0, line: place.line });
    for (scanRows(text, block); block.rows > 0; scanRows(text, block)) if (gathered.add(text, block)) yield take();
    place.line = block.line;
    return chunk.subarray(block.at);
  }

  return {
    *write(chunk) {
      const rest = unfinished ? chunk : yield* regularRows(chunk);
      if (rest.length === 0) return;
      const { rows, lines, ...irregular } = readIrregular(unfinished + rest.toString(), dialect, place, reading);
      unfinished = irregular.unfinished;
      for (let from = 0, to = block.lines.length; from < rows.length; from = to, to += block.lines.length) {
        if (gathered.add(fillBlock(block, rows.slice(from, to), lines.slice(from, to)), block)) yield take();
      }
    },
    *end() {
      if (unfinished) throw unclosedQuote(reading.file, place.line);
      if (isFirst || gathered.rows() > 0) yield take();
    },
  };
}
