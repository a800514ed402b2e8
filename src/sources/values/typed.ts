import type { DataFrame, Expr, Series } from "nodejs-polars";
import type { Batch, CodedColumn, ColumnType, SourceSpec } from "../../dag/source.ts";
import { lookUp, polarsTypes, seriesOf } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { collect } from "../collect.ts";
import type { Conventions } from "./conventions.ts";
import { encodeColumns } from "../coded/dictionary.ts";
import { asText, distinctOf, isPacked, sizeOf, spread } from "../raw.ts";
import { typeDecimals, typeNatively } from "./native.ts";
import type { Encoded, RawBatch, RawColumn, Reading } from "../types.ts";

const NOUNS: Record<ColumnType, string> = {
  text: "text",
  integer: "a whole number",
  number: "a number",
  date: "a date",
  flag: "a flag",
};

/** Up to this many values are typed in JavaScript sooner than Polars could be asked to. */
const FEW_VALUES = 1000;

/** Types a batch. Where a column comes as codes, only its distinct values are typed. */
export async function typeBatch(
  raw: RawBatch,
  file: string,
  reading: Reading,
  conventions: Conventions,
): Promise<Batch> {
  const { columns } = raw;
  const held = hold(raw, reading);
  const typed = new Map<string, Series>();
  const problems: Series[] = [];
  for (const [i, column] of columns.entries()) {
    const native = nativelyTyped(held[i], column, reading);
    if (native) {
      typed.set(column.name, native.alias(column.name));
      continue;
    }
    const alone = batchOf(held[i], column, raw);
    const [coded] = await encodeColumns(alone, alone.columns, reading, conventions);
    typed.set(column.name, lookUp(seriesOf(column.name, column.type, coded.values), coded.codes));
    if (coded.values.includes(undefined)) problems.push(problemsIn(coded, column).alias(`p${i}`));
  }

  const types = columnTypes(reading.spec, columns);
  const place = pl.DataFrame([pl.Series("source_row", raw.rowNumbers), ...problems]);
  const firstProblem = problems.reduceRight((later, { name }) => pl.col(name).fillNull(later), nothing("text"));
  const trail = place.select(
    pl.lit(file).alias("source_file"),
    pl.col("source_row").cast(pl.Int64),
    firstProblem.alias("problem"),
  );
  const filled = (found: Map<string, Series>, typeOf: (type: ColumnType) => ColumnType): Series[] =>
    [...types].map(
      ([name, type]) =>
        found.get(name) ??
        place
          .withColumns(nothing(typeOf(type)).alias("none"))
          .getColumn("none")
          .alias(name),
    );
  return {
    rows: pl.DataFrame([...filled(typed, (type) => type), ...trail.getColumns()]),
    get asRead(): DataFrame {
      const texts = columns.map((column, i) => textOf(held[i], column));
      return pl.DataFrame(filled(new Map(columns.map(({ name }, i) => [name, texts[i].alias(name)])), () => "text"));
    },
    found: columns.map(({ name }) => name),
  };
}

/** A column in memory: as codes if its format gives them, and otherwise as it is stored. */
type Held = Encoded | Series;

function hold(raw: RawBatch, reading: Reading): Held[] {
  const encoded = raw.columns.map((column) => raw.encoded?.(column));
  const others = raw.columns.filter((_, i) => !encoded[i]).map(({ values }) => values);
  const stored = collect(raw, others, reading).getColumns();
  return encoded.map((column) => column ?? stored.shift()!.alias("value"));
}

function nativelyTyped(held: Held, column: RawColumn, reading: Reading): Series | undefined {
  const { name, type, stored } = column;
  if (type === "date" || type === "flag") return undefined;
  // A spelling of "no value" such as -99 would be read as the number.
  if (type !== "text" && reading.spec.missing?.some((text) => /\d/.test(text))) return undefined;
  if (!("codes" in held)) return typeNatively(held, { name, type, stored }, reading);
  const decimals = type !== "text" && isPacked(held) && typeDecimals(held, type, reading);
  if (decimals) return spread(decimals, held);
  const distinct = sizeOf(held) > FEW_VALUES && typeNatively(distinctOf(held), { name, type, stored: "text" }, reading);
  return distinct ? spread(distinct, held) : undefined;
}

function batchOf(held: Held, { name, type, stored, timeZone }: RawColumn, raw: RawBatch): RawBatch {
  const columns = [{ name, type, stored, timeZone, values: pl.col("value") }];
  if ("codes" in held) return { ...raw, columns, encoded: () => held };
  return { ...raw, columns, encoded: undefined, frame: held.toFrame().lazy() };
}

function textOf(held: Held, { stored }: RawColumn): Series {
  if ("codes" in held) return spread(distinctOf(held), held);
  return held
    .toFrame()
    .select(asText({ stored, values: pl.col("value") }))
    .toSeries(0);
}

/** The batch that a source with no files gives. */
export function emptyBatch(spec: SourceSpec): Batch {
  const types = [...columnTypes(spec, [])];
  const trail: [string, ColumnType][] = [
    ["source_file", "text"],
    ["source_row", "integer"],
    ["problem", "text"],
  ];
  return {
    rows: pl.DataFrame([...types, ...trail].map(([name, type]) => seriesOf(name, type, []))),
    asRead: pl.DataFrame(types.map(([name]) => seriesOf(name, "text", []))),
    found: [],
  };
}

const nothing = (type: ColumnType): Expr => pl.lit(null).cast(polarsTypes[type]);

function columnTypes(spec: SourceSpec, found: RawColumn[]): Map<string, ColumnType> {
  const declared = Object.entries(spec.columns).map(([name, { type }]) => ({ name, type }));
  return new Map([...declared, ...found].map(({ name, type }) => [name, type]));
}

function problemsIn({ codes, values, asRead }: CodedColumn, { name, type }: RawColumn): Series {
  const sentences = values.map((value, code) =>
    value === undefined ? `${name} is not ${NOUNS[type]}: ${asRead[code]}` : null,
  );
  return lookUp(seriesOf(name, "text", sentences), codes);
}
