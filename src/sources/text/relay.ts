// Coding a column pays only while its values repeat. Those that seldom do are copied out as plain CSV for Polars to parse.
import { pl } from "../../support/polars.ts";
import { type Packed, numbersFrom } from "../raw.ts";
import { grown } from "./intern.ts";
import { type Block, SPARE_BYTES, type Text } from "./scan.ts";

const [LF, QUOTE, COMMA] = [10, 34, 44];

export interface Relay {
  positions: number[];
  bytes: DataView;
  length: number;
}

export const newRelay = (positions: number[]): Relay => ({
  positions,
  bytes: new DataView(new ArrayBuffer(0)),
  length: 0,
});

/** Every row starts with an empty field, so that none is a blank line and no value is taken for a file's signature. */
export function relayFields({ words, length }: Text, { edges, rows, width }: Block, relay: Relay): void {
  const { positions } = relay;
  const most = relay.length + length + rows * (3 * positions.length + 1) + SPARE_BYTES;
  if (most > relay.bytes.byteLength)
    relay.bytes = new DataView(grown(new Int32Array(relay.bytes.buffer), most >> 1).buffer);
  const { bytes } = relay;
  let to = relay.length;
  for (let row = 0; row < rows; row++) {
    for (let i = 0; i < positions.length; i++) {
      const edge = (row * width + positions[i]) * 2;
      const from = edges[edge];
      const size = edges[edge + 1] - from;
      bytes.setUint8(to++, COMMA);
      if (size === 0) continue;
      // Any quotes within it are already doubled.
      bytes.setUint8(to++, QUOTE);
      for (let at = 0; at < size; at += 4) bytes.setInt32(to + at, words.getInt32(from + at, true), true);
      bytes.setUint8((to += size + 1) - 1, QUOTE);
    }
    bytes.setUint8(to++, LF);
  }
  relay.length = to;
}

/** Takes each position's column, in which every row has a code of its own, and leaves the relay empty. */
export function takeRelayed(relay: Relay, rows: number): Packed[] {
  if (relay.length === 0) return [];
  const schema = Object.fromEntries(["lead", ...relay.positions].map((name) => [`at ${name}`, pl.String]));
  const text = Buffer.from(relay.bytes.buffer, 0, relay.length);
  const frame = pl.readCSV(text, { hasHeader: false, schema, ignoreErrors: false, rechunk: true });
  if (frame.height !== rows) throw new Error(`Polars found ${frame.height} rows where there are ${rows}.`);
  relay.length = 0;
  const codes = numbersFrom(0, rows);
  return relay.positions.map((position) => {
    const series = frame.getColumn(`at ${position}`);
    let asRead: (string | null)[] | undefined;
    return {
      codes,
      size: rows,
      isInOrder: true,
      get asRead() {
        return (asRead ??= series.toArray() as (string | null)[]);
      },
      distinct: () => series,
    };
  });
}
