import { type DataFrame, type Expr, pl, stack } from "rollcall-etl";
import { percentage, ratio } from "../shared/expressions.ts";
import { LATER_REASONS, REASONS, isReason } from "./source.ts";

const LABELS: Record<string, string> = { ...REASONS, ...LATER_REASONS };

/** A reason that we have never seen is named after its column. */
const labelOf = (reason: string): string =>
  LABELS[reason] ??
  reason
    .replace(/^(un)?auth_(.)/, (_, un, first: string) => first.toUpperCase())
    .replaceAll("_", " ")
    .concat(reason.startsWith("un") ? " (unauthorised)" : "");

/** A row for each reason. One that the 2018/19 release did not have is there only if the source has figures for it. */
export function reasonsOf(schoolTypes: DataFrame): DataFrame {
  const columns = schoolTypes
    .getColumns()
    .filter(
      (column) => isReason(column.name) && (column.name.slice(5) in REASONS || column.nullCount() < column.length),
    );
  const long = columns.map(({ name }) => {
    const reason = name.slice("sess_".length).toLowerCase();
    const prefix = reason.startsWith("auth") ? "auth" : "unauth";
    return schoolTypes.select(
      "school_type",
      "time_period",
      "terms",
      "enrolments",
      pl.lit(reason).alias("reason"),
      pl.lit(labelOf(reason)).alias("reason_label"),
      pl.lit(`${prefix}orised`).alias("kind"),
      pl.col(name).alias("sessions"),
      pl.col("sess_overall_totalreasons").alias("published"),
      pl.col(`sess_${prefix}_totalreasons`).alias("publishedOfKind"),
    );
  });
  // Where a reason is withheld or missing, the DfE's total keeps the others from taking its share.
  const whole = (published: string, ...keys: string[]): Expr =>
    pl.maxHorizontal([
      pl
        .col("sessions")
        .sum()
        .over("school_type", "time_period", ...keys),
      pl.col(published),
    ]);
  return stack(long).withColumns(
    percentage("sessions", whole("published")).alias("share_percentage"),
    percentage("sessions", whole("publishedOfKind", "kind")).alias("share_of_kind_percentage"),
    ratio("sessions", "enrolments").alias("sessions_per_pupil"),
  );
}
