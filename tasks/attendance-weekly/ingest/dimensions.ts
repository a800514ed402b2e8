import { type Batch, type Context, type DataFrame, type Expr, type Source, pl, plural, seriesOf } from "rollcall-etl";
import { UNKNOWN, levelOf } from "../year-groups.ts";

type Warn = Pick<Context, "warn">;

/** One row per key, and a count of the `copies` there were. Of several, the first in `preference` order is kept. */
export function onePerKey(
  { rows }: Batch,
  key: string,
  table: string,
  { warn }: Warn,
  preference: Expr[] = [],
): DataFrame {
  const unreadable = rows.filter(pl.col("problem").isNotNull().or(pl.col(key).isNull()));
  if (unreadable.height > 0) {
    const [file, row, problem] = unreadable.select("source_file", "source_row", "problem").row(0) as [
      string,
      number,
      string | null,
    ];
    // The value is left out, since a shifted column could put anything there.
    const cause = problem?.split(":")[0] ?? `${key} is missing`;
    warn(
      `${table} has ${plural(unreadable.height, "row")} with a value that was taken as missing. In ${file}, row ${row}, ${cause}.`,
    );
  }
  const keyed = rows.filter(pl.col(key).isNotNull());
  if (keyed.getColumn(key).nUnique() === keyed.height)
    return keyed.withColumns(pl.lit(1).cast(pl.UInt32).alias("copies"));
  const ranked = preference.length > 0 ? keyed.sort(preference, true, true, true) : keyed;
  return ranked
    .withColumns(pl.col(key).count().over(key).alias("copies"))
    .unique({ subset: key, keep: "first", maintainOrder: true });
}

export async function readSchools(source: Source, context: Warn): Promise<DataFrame> {
  const schools = onePerKey(await source.read(), "organisationkey", "dim_Organisation", context, [
    pl.col("Organisation_Name").isNotNull(),
  ]);
  return schools.select("organisationkey", pl.col("Organisation_Name").alias("organisation_name"), "copies");
}

/** The two pupil dimensions, with one row per pupil and only what the tables need. */
export async function readPupils(
  students: Source,
  extended: Source,
  context: Warn,
): Promise<Record<"sexes" | "details", DataFrame>> {
  const isCurrent = pl.col("Is_Current").fillNull(false);
  const sexes = onePerKey(await students.read(), "studentkey", "dim_Student", context, [pl.col("Sex").isNotNull()]);
  const details = onePerKey(await extended.read(), "studentkey", "dim_StudentExtended", context, [
    isCurrent,
    pl.col("Admission_Date"),
  ]);
  const [groups, ncYears] = ["Year_Group", "Current_NC_Year"].map(
    (name) => details.getColumn(name).toArray() as (string | null)[],
  );
  const levels = groups.map((group, row) => levelOf(group) ?? levelOf(ncYears[row]));
  const yesOrNo = (column: string): Expr =>
    label([
      [pl.col(column), "Yes"],
      [pl.col(column).not(), "No"],
    ]);
  const spelt = (column: string, pattern: RegExp): Expr => pl.col(column).str.contains(pattern);

  return {
    sexes: sexes.select(
      "studentkey",
      label([
        [spelt("Sex", /^(f|female|girl)$/i), "Female"],
        [spelt("Sex", /^(m|male|boy)$/i), "Male"],
      ]).alias("sex"),
      pl.col("copies").alias("studentCopies"),
    ),
    details: details.withColumn(seriesOf("level", "integer", levels)).select(
      "studentkey",
      "level",
      "copies",
      isCurrent.alias("isCurrent"),
      pl.col("Leaving_Date").cast(pl.Int32).alias("leavingDay"),
      yesOrNo("Free_School_Meals").alias("free_school_meals"),
      yesOrNo("Pupil_Premium_Indicator").alias("pupil_premium"),
      yesOrNo("English_As_Additional_Language").alias("eal"),
      label([
        [spelt("SEN_Status", /^(n|no\b.*|false|0)$/i), "No"],
        // A and P are the retired School Action codes, and S is a statement.
        [spelt("SEN_Status", /^([keapsy]|yes|true|1|.*(support|plan|ehc|statement).*)$/i), "Yes"],
      ]).alias("sen"),
    ),
  };
}

const label = (cases: [Expr, string][]): Expr =>
  cases.reduceRight(
    (otherwise, [test, text]) => pl.when(test).then(pl.lit(text)).otherwise(otherwise),
    pl.lit(UNKNOWN),
  );
