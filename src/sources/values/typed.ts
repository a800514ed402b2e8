import type { DataFrame, Expr, Series } from "nodejs-polars";
import type { Batch, CodedColumn, ColumnType, SourceSpec } from "../../dag/source.ts";
import { countTrue, lookUp, polarsTypes, seriesOf } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { collect } from "../collect.ts";
import type { Conventions } from "./conventions.ts";
import { encodeColumns, missingSpellings } from "../coded/dictionary.ts";
import { asText } from "../raw.ts";
import type { RawBatch, RawColumn, Reading } from "../types.ts";

const NOUNS: Record<ColumnType, string> = {
  text: "text",
  integer: "a whole number",
  number: "a number",
  date: "a date",
  flag: "a flag",
};

/** Types a batch: natively where a column is plain, and by its distinct values where it is not. */
export async function typeBatch(
  raw: RawBatch,
  file: string,
  reading: Reading,
  conventions: Conventions,
): Promise<Batch> {
  const stored = collect(
    raw,
    raw.columns.map(({ values }) => values),
    reading,
  );
  const columns = raw.columns.map((column, i) => ({ ...column, values: pl.col(`r${i}`) }));
  const batch = { ...raw, frame: stored.lazy(), columns, encoded: undefined };

  const typed = typeNatively(stored, batch, reading);
  const rest = columns.filter(({ name }) => !typed.has(name));
  const problems: Series[] = [];
  for (const [i, coded] of (await encodeColumns(batch, rest, reading, conventions)).entries()) {
    typed.set(rest[i].name, lookUp(seriesOf(rest[i].name, rest[i].type, coded.values), coded.codes));
    if (coded.values.includes(undefined)) problems.push(problemsIn(coded, rest[i]).alias(`p${i}`));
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
      const texts = collect(batch, columns.map(asText), reading).getColumns();
      return pl.DataFrame(filled(new Map(columns.map(({ name }, i) => [name, texts[i].alias(name)])), () => "text"));
    },
    found: columns.map(({ name }) => name),
  };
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

/** The text columns, and the numeric ones in which Polars' own cast reads every value beyond doubt. */
function typeNatively(stored: DataFrame, { columns, isAscii }: RawBatch, reading: Reading): Map<string, Series> {
  const missing = missingSpellings(reading);
  const texts = columns.filter(({ type }) => type === "text");
  const numbers = columns.filter(({ type }) => type === "integer" || type === "number");
  const cleaned = (column: RawColumn): Expr => {
    const spaced = isAscii ? asText(column) : asText(column).str.replaceAll("\u00a0", " ", true);
    const text = spaced.str.strip();
    const isMissing = missing.length > 1 ? isSpeltAs(text, missing) : text.eq(pl.lit(""));
    return pl.when(isMissing).then(nothing("text")).otherwise(text);
  };
  const cast = (column: RawColumn): Expr => asText(column).cast(polarsTypes[column.type], false);
  const picks = [...texts.map(cleaned), ...numbers.map(cast)];
  if (picks.length === 0) return new Map();
  const results = stored.select(...picks.map((pick, i) => pick.alias(`t${i}`))).getColumns();
  const typed = new Map<string, Series>();
  for (const [i, column] of [...texts, ...numbers].entries()) {
    const source = stored.toSeries(columns.indexOf(column));
    if (column.type === "text" || isBeyondDoubt(source, results[i], column, reading)) {
      typed.set(column.name, results[i].alias(column.name));
    }
  }
  return typed;
}

/** Ignoring case. One pattern is several times quicker than lowering the case of every value. */
const isSpeltAs = (text: Expr, spellings: string[]): Expr =>
  text.str.contains(
    `(?i)^(?:${spellings.map((spelling) => spelling.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})$`,
  );

function isBeyondDoubt(source: Series, cast: Series, { type, stored }: RawColumn, reading: Reading): boolean {
  if (cast.nullCount() > source.nullCount()) {
    const missing = missingSpellings(reading);
    const failed = source.filter(cast.isNull()).unique().dropNulls().cast(pl.String).toArray() as string[];
    if (!failed.every((text) => missing.includes(text.trim().toLowerCase()))) return false;
  }
  if (type === "integer") return true;
  if (countTrue(cast.isFinite()) + cast.nullCount() < cast.length) return false;
  if (stored !== "text") return true;
  const has = (pattern: RegExp): boolean => countTrue(source.str.contains(pattern)) > 0;
  // 1.234 is a thousand in some files, unless another value shows that the point is the decimal mark.
  return reading.params.decimal !== "comma" && (has(/\.(\d\d?|\d{4,})$/) || !has(/\.\d{3}$/));
}
