import {
  type Batch,
  type Context,
  type DataFrame,
  type Expr,
  InputError,
  type Source,
  pl,
  seriesOf,
} from "rollcall-etl";
import { type Accounts, accountFor } from "../shared/accounts.ts";
import { type Rule, hasRejects, judge, separate } from "../shared/sift.ts";
import { LEVELS, OTHER_LEVELS, PERIOD, SCHOOL, TOTAL, sumSchools } from "./levels.ts";
import { COLUMNS } from "./source.ts";
import { splitBy } from "./splits.ts";
import { termsOf } from "./terms.ts";

const level = pl.col("geographic_level");
const isLevel = (name: string): Expr => level.eq(pl.lit(name));
const COUNTS = ["enrolments", "sess_possible", "sess_overall", "sess_authorised", "sess_unauthorised"];

const RULES: Rule[] = [
  [pl.col("time_period").isNull(), "no time_period"],
  [level.isIn(LEVELS).fillNull(false).not(), "unknown geographic_level"],
  [isLevel("Regional").and(pl.col("region_name").isNull()), "no region_name"],
  [isLevel("Local authority").and(pl.col("la_name").isNull()), "no la_name"],
  [pl.anyHorizontal(COUNTS.map((name) => pl.col(name).lt(0))), "a negative count"],
  [pl.col("sess_overall").gt(pl.col("sess_possible")), "more absence than possible sessions"],
];

type Settings = Pick<Context, "count" | "warn" | "note">;

/** `rows` is the typed source. `places` is the little of it that the summaries need. */
export async function ingestAbsence(
  source: Source,
  context: Settings,
): Promise<Accounts & Record<"rows" | "places", DataFrame>> {
  const read = await gather(source, ({ rows }) => rows, context);
  const spelt = respell(respell(read, "geographic_level", levelSpelling), "school_type", typeSpelling);
  const rows = withoutOtherLevels(spelt, read);
  const found = rows.columns.filter((name) => !["source_file", "source_row", "problem"].includes(name));
  const judged = judge(
    { rows, found },
    [...RULES, unknownPeriods(rows)],
    mayRepeat(rows) ? identityIn(rows) : undefined,
  );
  // The text of every cell is twice the size of the rows, so it is read again in the rare case that some is wanted.
  const asRead = hasRejects(judged)
    ? withoutOtherLevels(await gather(source, (batch) => batch.asRead, context), read)
    : pl.DataFrame(Object.keys(COLUMNS).map((name) => seriesOf(name, "text", [])));
  const sifted = separate(judged, asRead);
  const others = read.height > rows.height ? { other_levels: read.height - rows.height } : {};
  return {
    rows: sifted.rows.select(...Object.keys(COLUMNS)),
    places: sumSchools(sifted.rows),
    ...accountFor(read.height, sifted, context, others),
  };
}

/** One frame of each batch, stacked. A split file is refused, unless it came in a zip with a file that can be used. */
async function gather(source: Source, pick: (batch: Batch) => DataFrame, { warn }: Settings): Promise<DataFrame> {
  const parts: { file: string; frame: DataFrame }[] = [];
  const splits = new Map<string, string>();
  for await (const batch of source.batches()) {
    if (batch.rows.height === 0) continue;
    const file = batch.rows.getColumn("source_file").get(0) as string;
    const columns = splits.has(file) ? [] : splitBy(batch);
    if (columns.length > 0) splits.set(file, `${file} is split by pupil characteristics (${columns.join(", ")})`);
    if (!splits.has(file)) parts.push({ file, frame: pick(batch) });
  }
  const usable = parts.filter(({ file }) => !splits.has(file));
  for (const [file, problem] of splits) {
    const zip = /^.*\.zip\//i.exec(file)?.[0];
    if (zip && usable.some((part) => part.file.startsWith(zip))) warn(`${problem}, and is left out.`);
    else
      throw new InputError(
        `${problem}, so its rows do not add up to a place's absence. Move it away, and use the release's file of absence by geographic level.`,
      );
  }
  const frames = usable.map(({ frame }) => frame);
  return frames.length > 0 ? pl.concat(frames, { how: "diagonal", rechunk: false }) : pick(await source.read());
}

const valuesIn = (rows: DataFrame, column: string): string[] =>
  rows.getColumn(column).unique().dropNulls().toArray() as string[];

const levelSpelling = (text: string): string =>
  LEVELS.find((name) => name.toLowerCase() === text.toLowerCase()) ?? text;
const typeSpelling = (text: string): string => (/^(total|all|all (state.funded )?schools)$/i.test(text) ? TOTAL : text);

function respell(rows: DataFrame, column: string, spelling: (text: string) => string): DataFrame {
  const odd = valuesIn(rows, column).filter((text) => spelling(text) !== text);
  return odd.length > 0 ? rows.withColumns(pl.col(column).replace(odd, odd.map(spelling))) : rows;
}

function withoutOtherLevels(frame: DataFrame, read: DataFrame): DataFrame {
  const others = valuesIn(read, "geographic_level").filter((text) => OTHER_LEVELS.test(text));
  if (others.length === 0) return frame;
  const isOther = read.select(level.isIn(others).fillNull(false).alias("isOther")).toSeries(0);
  return frame.withColumn(isOther).filter(pl.col("isOther").not()).drop("isOther");
}

function unknownPeriods(rows: DataFrame): Rule {
  const unknown = valuesIn(rows, "time_identifier").filter((time_identifier) => !termsOf({ time_identifier }));
  return [
    unknown.length > 0 ? pl.col("time_identifier").isIn(unknown) : pl.lit(false),
    "time_identifier is not a year or a term",
  ];
}

const SUBJECT = ["time_period", "geographic_level", "region_name", "la_name", "school_type", ...SCHOOL];

/** Far quicker than spelling out every row's identity, and never false if two rows share one. */
function mayRepeat(rows: DataFrame): boolean {
  return (
    rows
      .select(...SUBJECT, "year_breakdown")
      .hashRows()
      .nUnique() < rows.height
  );
}

/** What a row is about. Null for a school with no number, which cannot be told from another. */
function identityIn(rows: DataFrame): Expr {
  const text = (name: string): Expr => pl.col(name).cast(pl.String).fillNull(pl.lit(""));
  // Codes differ between releases, so they count only where one file gives a name to two authorities at once.
  const code = pl.col("old_la_code").fillNull(pl.col("new_la_code"));
  const namesakes = rows
    .lazy()
    .filter(isLevel("Local authority"))
    .filter(
      code
        .nUnique()
        .over("source_file", ...PERIOD, "la_name")
        .gt(1),
    )
    .select("la_name")
    .collectSync();
  const shared = valuesIn(namesakes, "la_name");
  const codes = shared.length > 0 ? [pl.when(pl.col("la_name").isIn(shared)).then(code).otherwise(pl.lit(""))] : [];
  const place = SUBJECT.map(text);
  const period = ["time_identifier", "year_breakdown"].map(text);
  return pl
    .when(isLevel("School").and(pl.allHorizontal(SCHOOL.map((id) => pl.col(id).isNull()))))
    .then(pl.lit(null))
    .otherwise(pl.concatString([...place, ...period, ...codes], "|", true));
}
