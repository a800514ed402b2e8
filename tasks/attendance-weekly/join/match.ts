import { type DataFrame, type Expr, pl } from "rollcall-etl";
import { firstKnown } from "../../shared/expressions.ts";

/** What one dimension says of each pupil, as expressions over the pupils' rows once `columns` is beside them. */
export interface Match {
  columns: DataFrame;
  /** The position of the dimension's row, or null if it has none for the pupil. */
  row: Expr;
  isBorrowed: Expr;
  isRepeated: Expr;
  /** A detail, whichever school's row it is from. */
  any(detail: string): Expr;
  /** The same, unless the row is another school's. */
  own(detail: string): Expr;
}

/** Counting rule 10: a school's own row for a key, or else one of no school, or else another school's. */
export function matchPupils(pupils: DataFrame, dimension: DataFrame, trust: string[], name: string): Match {
  const [school, copies, at] = [pl.col("school"), pl.col("copies"), pl.col("at")];
  const rows = dimension.withRowIndex("at").lazy();
  const placed = rows.select(school.alias("organisationkey"), "studentkey", at.alias("placed"));
  const byKey = rows
    .groupBy("studentkey")
    .agg(
      at.filter(school.isNull()).first().alias("unplaced"),
      at.first().alias("first"),
      copies.sum().alias("allCopies"),
    );
  const found = pupils
    .lazy()
    .select("organisationkey", "studentkey")
    .withRowIndex("pupil")
    .join(placed, { on: ["organisationkey", "studentkey"], how: "left" })
    .join(byKey, { on: "studentkey", how: "left" })
    .sort("pupil")
    .select(
      firstKnown(pl.col("placed"), pl.col("unplaced"), pl.col("first")).alias("at"),
      pl.col("placed").isNull().and(pl.col("unplaced").isNull()).and(pl.col("first").isNotNull()).alias("isElsewhere"),
      "allCopies",
    )
    .collectSync();
  const chosen = dimension.select(pl.all().gather(pl.exprToLitOrExpr(found.getColumn("at")))).drop("studentkey");
  const listed = dimension.getColumn("school").unique().dropNulls().toArray() as string[];
  const any = (column: string): Expr => pl.col(`${name} ${column}`);
  // A dimension whose school keys are nothing like the sessions' is not speaking of other schools.
  const namesSchools = isOneOf(pl.col("organisationkey"), listed).or(isOneOf(any("school"), trust));
  const isBorrowed = any("isElsewhere").and(namesSchools);
  const columns = [...found.getColumns(), ...chosen.getColumns()];
  return {
    columns: pl.DataFrame(columns.map((column) => column.alias(`${name} ${column.name}`))),
    row: any("at"),
    isBorrowed,
    isRepeated: pl.when(any("isElsewhere")).then(any("allCopies")).otherwise(any("copies")).gt(1),
    any,
    own: (detail) => pl.when(isBorrowed).then(pl.lit(null)).otherwise(any(detail)),
  };
}

const isOneOf = (key: Expr, keys: string[]): Expr =>
  keys.length > 0 ? key.isIn(keys).fillNull(pl.lit(false)) : pl.lit(false);
