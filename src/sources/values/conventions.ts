import type { ColumnType } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { releaseFrames } from "../../support/memory.ts";
import { collect } from "../collect.ts";
import { type DateOrder, orderShown, parseDate } from "./dates.ts";
import { readRaw } from "../formats.ts";
import { type DecimalMark, markShown } from "./numbers.ts";
import type { RawBatch, RawColumn, Reading } from "../types.ts";

const KNOWN_DATES = 100_000;

/** How one file writes dates and numbers. Each is settled once for the whole file, and only if a value depends on it. */
export interface Conventions {
  dateOrder(texts: string[]): Promise<DateOrder>;
  /** Returns how to read some texts as days since 1970. */
  dateReader(texts: string[]): Promise<(text: string) => number | undefined>;
  decimalMark(texts: string[], column: RawColumn, batch: RawBatch): Promise<DecimalMark | undefined>;
}

export function conventionsOf(reading: Reading): Conventions {
  let order: DateOrder | undefined;
  let marks: Set<DecimalMark> | undefined;
  // The same dates come again in every batch.
  let days = new Map<string, number | undefined>();
  const dateOrder = async (texts: string[]): Promise<DateOrder> => {
    if (!order && texts.some(orderShown)) order = reading.params.dateOrder ?? (await findDateOrder(texts, reading));
    return order ?? "day-first";
  };
  return {
    dateOrder,
    async dateReader(texts) {
      const known = (days = days.size > KNOWN_DATES ? new Map() : days);
      const unknown = texts.filter((text) => !known.has(text));
      const settled = await dateOrder(unknown);
      for (const text of unknown) known.set(text, parseDate(text, settled));
      return (text) => known.get(text);
    },
    async decimalMark(texts, column, batch) {
      if (reading.params.decimal) return reading.params.decimal;
      const example = texts.find((text) => markShown(text) === "either");
      if (example === undefined) return undefined;
      marks ??= await findMarks(texts, reading);
      const mark = marks.size === 0 ? likelyMark(texts, column, batch) : marks.size === 1 ? [...marks][0] : undefined;
      if (mark) return mark;
      throw new InputError(
        `${reading.file}: ${example} in ${column.name} could be a fraction or in the thousands, and the rest of the ` +
          "file does not settle it. Say which decimal mark it uses: --param decimal=point or --param decimal=comma.",
      );
    },
  };
}

/** The distinct values of some types of column, a batch at a time, from the start of the file. */
async function* survey(reading: Reading, types: ColumnType[]): AsyncGenerator<string[]> {
  for await (const batch of readRaw({ ...reading, warn: () => {} })) {
    const columns = batch.columns.filter(({ type, stored }) => types.includes(type) && stored === "text");
    const distinct = (column: RawColumn): (string | null)[] =>
      batch.encoded?.(column)?.asRead ??
      (collect(batch, [column.values], reading).toSeries(0).unique().toArray() as string[]);
    yield columns.flatMap(distinct).flatMap((text) => text?.trim() ?? []);
    await releaseFrames();
  }
}

async function findDateOrder(atHand: string[], reading: Reading): Promise<DateOrder> {
  const shown = new Set(atHand.map(orderShown));
  if (shown.has("day-first") && !shown.has("month-first")) return "day-first";

  const texts = new Set<string>();
  for await (const some of survey(reading, ["date"])) for (const text of some) texts.add(text);
  const proving = (order: DateOrder): string[] => [...texts].filter((text) => orderShown(text) === order).sort();
  const [dayFirst, monthFirst] = [proving("day-first"), proving("month-first")];
  if (monthFirst.length === 0) return "day-first";
  if (dayFirst.length === 0) {
    reading.warn(
      `${reading.file} has month-first dates such as ${monthFirst[0]}, and was read that way throughout. ` +
        "If other files are month first too but cannot show it, set --param dateOrder=month-first.",
    );
    return "month-first";
  }
  const mixed = `${reading.file} has both day-first dates (${dayFirst[0]}) and month-first ones (${monthFirst[0]}).`;
  if (monthFirst.length > dayFirst.length) {
    throw new InputError(`${mixed} Correct them, or choose with --param dateOrder=day-first or dateOrder=month-first.`);
  }
  reading.warn(`${mixed} It was read day first throughout, so the month-first ones are unreadable.`);
  return "day-first";
}

async function findMarks(atHand: string[], reading: Reading): Promise<Set<DecimalMark>> {
  const marksIn = (texts: string[]): Set<DecimalMark> =>
    new Set(texts.map(markShown).filter((mark) => mark === "point" || mark === "comma"));
  if (marksIn(atHand).size > 0) return marksIn(atHand);
  for await (const texts of survey(reading, ["integer", "number"])) if (marksIn(texts).size > 0) return marksIn(texts);
  return new Set();
}

/** With no proof in the file, only these cases are safe. Semicolons are what decimal-comma locales separate with. */
function likelyMark(texts: string[], { type }: RawColumn, { delimiter }: RawBatch): DecimalMark | undefined {
  const doubtful = texts.filter((text) => markShown(text) === "either");
  const areFractionsOut = type === "integer" && doubtful.some((text) => !text.endsWith("000"));
  if (doubtful.every((text) => text.includes(","))) {
    return delimiter === "," || areFractionsOut || (type === "integer" && delimiter !== ";") ? "point" : undefined;
  }
  if (doubtful.some((text) => text.includes(","))) return undefined;
  if (delimiter === ";") return areFractionsOut ? "comma" : undefined;
  return type === "number" ? "point" : undefined;
}
