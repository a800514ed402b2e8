import type { Series } from "nodejs-polars";
import { pl } from "../../support/polars.ts";
import { type Packed, numbersFrom } from "../raw.ts";
import { readDecimals } from "./decimals.ts";
import { type Interned, bytesHeld } from "./intern.ts";

/** Takes what a column holds, and leaves it empty for the next batch. */
export function takePacked(column: Interned): Packed {
  const { size, rows } = column;
  const isInOrder = rows === 0;
  const codes = isInOrder ? numbersFrom(0, size) : column.codes.slice(0, rows);
  const bytes = Buffer.from(column.bytes.buffer.slice(0, Math.max(0, bytesHeld(column) - 1)));
  const starts = column.starts.slice(0, size + 1);
  // Only a quoted field can hold a quote, so every pair stands for one.
  const textOf = (start?: number, end?: number): string => bytes.toString("utf8", start, end).replaceAll('""', '"');
  column.rows = column.size = 0;
  column.slots.fill(0);
  column.shortCodes.fill(0);
  let asRead: (string | null)[] | undefined;
  let distinct: Series | undefined;
  return {
    codes,
    size,
    isInOrder,
    get asRead() {
      return (asRead ??= textOf()
        .split("\0", size)
        .map((text) => text || null));
    },
    distinct: () => (distinct ??= splitNatively(textOf()).slice(0, size)),
    textAt: (code) => textOf(starts[code], starts[code + 1] - 1),
    decimals: () => readDecimals(bytes, starts),
  };
}

/** One string crosses into Polars far more quickly than a million do. */
function splitNatively(joined: string): Series {
  const text = pl.col("text");
  return pl
    .DataFrame([pl.Series("text", [joined], pl.String)])
    .select(text.str.split("\0").explode())
    .select(
      pl
        .when(text.neq(pl.lit("")))
        .then(text)
        .otherwise(pl.lit(null))
        .alias("text"),
    )
    .toSeries(0);
}
