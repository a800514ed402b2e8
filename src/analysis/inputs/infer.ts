import type { Series } from "nodejs-polars";
import type { ColumnType, SourceSpec } from "../../dag/source.ts";
import { collect } from "../../sources/collect.ts";
import { openFile } from "../../sources/find/unzip.ts";
import { parseDate } from "../../sources/values/dates.ts";
import { readRaw } from "../../sources/formats.ts";
import { asWhole, parseNumber } from "../../sources/values/numbers.ts";
import { asText } from "../../sources/raw.ts";
import type { ReadContext, SourceFile } from "../../sources/types.ts";

export const NOT_AVAILABLE = ["na", "n/a", "#n/a", "null", "none"];
export const MISSING = [...NOT_AVAILABLE, "nan"];

const numberIn = (text: string): number | undefined =>
  // A leading zero, or more digits than a number can hold, marks a code.
  /^0\d|^\+|^\d{16,}$|^\d+e\d+$/i.test(text) ? undefined : (parseNumber(text, "point") ?? parseNumber(text, "comma"));

/** In order of preference. */
const FITS: [ColumnType, (text: string) => boolean][] = [
  ["integer", (text) => !/[.,]/.test(text) && asWhole(numberIn(text), text) !== undefined],
  ["number", (text) => numberIn(text) !== undefined],
  ["flag", (text) => /^(true|false)$/i.test(text)],
  // A time of day would be lost in a date.
  [
    "date",
    (text) =>
      /\D/.test(text) &&
      !/:/.test(text.replace(/00:00(:00(\.0+)?)?$/, "")) &&
      (parseDate(text, "day-first") ?? parseDate(text, "month-first")) !== undefined,
  ],
];

/** A column gets a type only if every one of its values fits it. */
export async function inferTypes(
  files: SourceFile[],
  spec: SourceSpec,
  context: ReadContext,
): Promise<Map<string, ColumnType>> {
  const possible = new Map<string, ColumnType[] | undefined>();
  for await (const [name, values] of textsOf(files, spec, context, (name) => possible.get(name)?.length !== 0)) {
    const [before, fitting] = [possible.get(name), typesFitting(values)];
    possible.set(name, before && fitting ? before.filter((type) => fitting.includes(type)) : (fitting ?? before));
  }
  return new Map([...possible].map(([name, types]) => [name, types?.[0] ?? "text"]));
}

/** Each wanted column of each batch, with its name. */
async function* textsOf(
  files: SourceFile[],
  spec: SourceSpec,
  context: ReadContext,
  isWanted: (name: string) => boolean,
): AsyncGenerator<[string, Series]> {
  for (const file of files) {
    const { path, close } = await openFile(context.dataDir, file);
    const reading = { ...context, spec, file: file.path, path, delta: file.delta };
    try {
      for await (const batch of readRaw(reading))
        for (const column of batch.columns.filter(({ name }) => isWanted(name)))
          yield [column.name, collect(batch, [asText(column)], reading).toSeries(0)];
    } finally {
      close();
    }
  }
}

/** Nothing when the column has no values to judge by. */
function typesFitting(column: Series): ColumnType[] | undefined {
  const texts = (column.unique().dropNulls().toArray() as string[])
    .map((text) => text.trim())
    .filter((text) => text && !MISSING.includes(text.toLowerCase()));
  return texts.length > 0 ? FITS.filter(([, fits]) => texts.every(fits)).map(([type]) => type) : undefined;
}
