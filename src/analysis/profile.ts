import type { ColumnType } from "../dag/source.ts";
import { quoteText } from "../support/duckdb.ts";
import { MISSING, NOT_AVAILABLE } from "./inputs/infer.ts";
import type { Opened } from "./inputs/input.ts";
import { ofLongIntegers } from "./long-integers.ts";
import { fixedText, plainText } from "./output/texts.ts";
import { type Rows, countRows } from "./sql/rows.ts";
import { type Column, isDecimal, isNested, isNumericType, kindOf } from "./sql/types.ts";

export interface ColumnProfile {
  name: string;
  type: ColumnType;
  missing: Record<"null" | "empty" | "NA" | "NaN", number>;
  /** The rest describe the values that are not missing. */
  distinct: number;
  /** A number that a double would round is given as text. */
  min: number | string | null;
  max: number | string | null;
  mean?: number | string | null;
  median?: number | string | null;
  stddev?: number | null;
  /** More than 1.5 interquartile ranges outside the quartiles. */
  outliers?: number;
}

/** Medians and distinct counts hold their values in memory, so a long table is measured a few columns at a time. */
const [CELLS_AT_ONCE, COLUMNS_AT_ONCE] = [10_000_000, 64];
/** Beyond this a variance overflows. */
const HUGE = 1e140;

type Measures = Record<string, string>;
type Measured = Record<string, unknown>;

export async function profileRows(opened: Opened): Promise<{ rows: number; columns: ColumnProfile[] }> {
  const { asRead = opened, isText } = opened;
  const rows = await countRows(opened);
  const step = Math.max(1, Math.min(COLUMNS_AT_ONCE, Math.floor(CELLS_AT_ONCE / rows)));
  const gaps = await measure(asRead, step, gapsIn);
  const spreads = await measure(opened, step, spreadOf);
  const beyond = await measure(opened, step, (value, { type }, index) =>
    outliersOf(present(value, type), spreads[index].quartiles as number[] | undefined),
  );
  const columns = opened.columns.map(({ name, type }, index): ColumnProfile => {
    const gap = gaps[asRead.columns.findIndex((written) => written.name === name)];
    const [nulls, empty, NA, notANumber] = [gap.nulls, gap.empty, gap.NA, gap.NaN].map((count) => Number(count ?? 0));
    const { distinct, min, max, mean, quartiles, stddev } = spreads[index];
    return {
      name,
      type: kindOf(type),
      missing: { null: isText ? 0 : nulls, empty: empty + (isText ? nulls : 0), NA, NaN: notANumber },
      distinct: Number(distinct),
      min: endOf(min as string | null, type),
      max: endOf(max as string | null, type),
      ...(isNumericType(type) && {
        mean: mean as number | null,
        median: (quartiles as number[] | null)?.[1] ?? null,
        stddev: stddev as number | null,
        outliers: Number(beyond[index].outliers ?? 0),
      }),
    };
  });
  for (const [index, column] of columns.entries())
    if (column.type === "integer" && [column.min, column.max].some((end) => typeof end === "string"))
      Object.assign(column, await ofLongIntegers(opened, index, BigInt(column.min!)));
  return { rows, columns };
}

/** Works out some aggregates of each column. */
async function measure(
  { database, sql, columns }: Rows,
  step: number,
  measuresOf: (value: string, column: Column, index: number) => Measures,
): Promise<Measured[]> {
  const wanted = columns.map((column, index) => Object.entries(measuresOf(`#${index + 1}`, column, index)));
  const records = wanted.map((each) =>
    each.length > 0 ? `{${each.map(([name, how]) => `'${name}': ${how}`).join()}}` : "",
  );
  const measured: Measured[] = [];
  for (let first = 0; first < columns.length; first += step) {
    const list = records.slice(first, first + step).map((record) => record || "{'rows': count(*)}");
    const result = await database.connection.run(`SELECT ${list.join()} FROM (${sql})`);
    measured.push(...((await result.getRowsJS())[0] as Measured[]));
  }
  return measured;
}

const spelt = (value: string, spellings: string[]): string =>
  String.raw`lower(trim(${value}, e' \t\r\n' || chr(160))) IN (${spellings.map(quoteText).join()})`;

const canBeNaN = (type: string): boolean => kindOf(type) === "number" && !isDecimal(type);

function gapsIn(value: string, { type }: Column): Measures {
  const nulls = `count(*) - count(${value})`;
  if (canBeNaN(type)) return { nulls, NaN: `count_if(isnan(${value}))` };
  if (type !== "VARCHAR") return { nulls };
  const [empty, NA, notANumber] = [[""], NOT_AVAILABLE, ["nan"]].map((each) => `count_if(${spelt(value, each)})`);
  return { nulls, empty, NA, NaN: notANumber };
}

/** The value, or null where it is missing in any way. */
function present(value: string, type: string): string {
  if (isNested(type)) return plainText(value, type);
  if (canBeNaN(type)) return `if(isnan(${value}), NULL, ${value})`;
  return type === "VARCHAR" ? `if(${spelt(value, ["", ...MISSING])}, NULL, ${value})` : value;
}

function spreadOf(column: string, { type }: Column): Measures {
  const value = present(column, type);
  const [min, max] = ["min", "max"].map((end) => fixedText(`${end}(${value})`, isNested(type) ? "VARCHAR" : type));
  const range = { distinct: `count(DISTINCT ${value})`, min, max };
  if (!isNumericType(type)) return range;
  const number = `${value}::DOUBLE`;
  return {
    ...range,
    mean: `favg(${number})`,
    quartiles: `quantile_cont(${number}, [0.25, 0.5, 0.75])`,
    stddev: `if(max(abs(${number})) < ${HUGE}, stddev_samp(if(abs(${number}) < ${HUGE}, ${number}, NULL)), NULL)`,
  };
}

function outliersOf(value: string, quartiles?: number[] | null): Measures {
  if (!quartiles) return {};
  const [lower, , upper] = quartiles;
  const [low, high] = [lower - 1.5 * (upper - lower), upper + 1.5 * (upper - lower)];
  if (Number.isNaN(low + high)) return {};
  return { outliers: `count_if(${value}::DOUBLE NOT BETWEEN '${low}'::DOUBLE AND '${high}'::DOUBLE)` };
}

function endOf(text: string | null, type: string): number | string | null {
  if (text === null || !isNumericType(type)) return text;
  const number = Number(text);
  const digits = text.replace(/\.(\d*?)0*$/, "$1").replace(/^-?0*/, "");
  const isExact = canBeNaN(type) || (text.includes(".") ? digits.length <= 15 : Number.isSafeInteger(number));
  return isExact && Number.isFinite(number) ? number : text;
}
