import { type Batch, type DataFrame, type Expr, pl } from "rollcall-etl";

/** Rows for which the test is true are quarantined with the reason. */
export type Rule = [test: Expr, reason: string];

const CONFLICT = "conflicting repeat";

export type Sifted = Record<"rows" | "quarantine", DataFrame> & { collapsed: number };

/** The first reason that applies to each row: an unreadable value, or else a rule. */
const reasonOf = (rules: Rule[]): Expr =>
  pl
    .col("problem")
    .fillNull(
      rules.reduceRight(
        (later, [test, reason]) => pl.when(test).then(pl.lit(reason)).otherwise(later),
        pl.lit(null).cast(pl.String),
      ),
    );

/**
 * Splits a batch into sound rows and quarantined ones. With `identity`, rows that share it count once if they agree, and
 * are all quarantined if they do not. A row whose identity is null is never taken for a repeat.
 */
export function sift(batch: Batch, rules: Rule[], identity?: Expr): Sifted {
  return separate(judge(batch, rules, identity), batch.asRead);
}

/** The first half of `sift`: gives each row a `reason` to quarantine it, or null, and marks repeats. */
export function judge({ rows, found }: Omit<Batch, "asRead">, rules: Rule[], identity?: Expr): DataFrame {
  // Most batches are clean, and asking that is quicker than finding a reason for every row.
  const isBad = rules.reduce((any, [test]) => any.or(test), pl.col("problem").isNotNull());
  const hasBadRows = rows.select(isBad.sum()).row(0)[0] > 0;
  const judged = rows.withColumns((hasBadRows ? reasonOf(rules) : pl.col("problem")).alias("reason"));
  return identity ? markRepeats(judged, identity, found) : judged;
}

export const hasRejects = (judged: DataFrame): boolean => judged.getColumn("reason").nullCount() < judged.height;

/** The second half. Where nothing is rejected, only the columns of `asRead` matter, and it need have no rows. */
export function separate(judged: DataFrame, asRead: DataFrame): Sifted {
  const isRejected = pl.col("reason").isNotNull();
  const height = hasRejects(judged) ? judged.height : 0;
  const sound = height > 0 ? judged.filter(isRejected.not()) : judged;
  const kept: DataFrame = sound.columns.includes("isRepeat")
    ? sound.filter(pl.col("isRepeat").not()).drop("isRepeat")
    : sound;
  const trail = judged.select("reason", "source_file", "source_row");
  const rejected = pl.DataFrame([trail, asRead].flatMap((part) => part.head(height).getColumns())).filter(isRejected);
  // Filtered text still points into the whole batch's memory. A copy lets that go.
  const quarantine = pl.readIPC(rejected.writeIPC());
  return { rows: kept.drop("problem", "reason"), quarantine, collapsed: sound.height - kept.height };
}

function markRepeats(rows: DataFrame, identity: Expr, columns: string[]): DataFrame {
  const key = pl.col("identity");
  const ofSoundRows = pl.when(pl.col("reason").isNull()).then(identity).otherwise(pl.lit(null)).alias("identity");
  const keys = rows.select(ofSoundRows).toSeries(0);
  if (keys.dropNulls().nUnique() === keys.length - keys.nullCount()) return rows;
  const keyed = rows.withColumn(keys);
  const copies = keyed.filter(key.isNotNull().and(key.isDuplicated()));
  const disputed = copies
    .unique({ subset: [...columns, "identity"] })
    .filter(key.isDuplicated())
    .getColumn("identity");
  const isDisputed = disputed.length > 0 ? key.isIn(disputed.unique().toArray()) : pl.lit(false);
  return keyed
    .withColumns(
      pl.when(isDisputed).then(pl.lit(CONFLICT)).otherwise(pl.col("reason")).alias("reason"),
      key.isNotNull().and(key.isFirstDistinct().not()).alias("isRepeat"),
    )
    .drop("identity");
}
