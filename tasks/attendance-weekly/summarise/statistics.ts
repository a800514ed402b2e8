import { type DataFrame, countOutliers, pl, quantile, stack } from "rollcall-etl";

/** Describes the weekly `attendance_percentage` of each year group, and of all of them together. */
export function describeRates(weekly: DataFrame): DataFrame {
  const rate = pl.col("attendance_percentage");
  const measures = [
    rate.count().alias("count"),
    rate.mean().alias("mean"),
    rate.median().alias("median"),
    rate.std().alias("stddev"),
    rate.min().alias("min"),
    quantile(rate, 0.25).alias("q1"),
    quantile(rate, 0.75).alias("q3"),
    rate.max().alias("max"),
    countOutliers(rate).alias("outliers"),
  ];
  const noText = pl.lit(null).cast(pl.String);
  return stack([
    weekly
      .lazy()
      .groupBy(["organisationkey", "organisation_name", "year_group"], true)
      .agg(...measures)
      .collectSync(),
    // In one piece, so that the order of the float additions never varies.
    weekly
      .rechunk()
      .select(
        noText.alias("organisationkey"),
        noText.alias("organisation_name"),
        pl.lit("All").alias("year_group"),
        ...measures,
      ),
  ]);
}
