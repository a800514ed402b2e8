import type { Rows } from "./sql/rows.ts";

interface Summary {
  mean: string;
  median: string;
  stddev: number | null;
  outliers: number;
}

type Measured = Record<"total" | "count" | "middles" | "outliers", bigint> & Pick<Summary, "stddev">;

/** Summarises a column that a double would round. Its spread is measured from its least value, which keeps the last digits. */
export async function ofLongIntegers({ database, sql }: Rows, index: number, least: bigint): Promise<Summary> {
  const [{ total, count, middles, stddev, outliers }] = await database.rows<Measured>(`
    WITH cell AS (SELECT n, (n - ${least}::HUGEINT)::DOUBLE AS above FROM (SELECT #${index + 1}::HUGEINT AS n FROM (${sql}))),
    quartile AS (SELECT quantile_cont(above, 0.25) AS q1, quantile_cont(above, 0.75) AS q3 FROM cell)
    SELECT sum(n) AS total, count(n) AS count, quantile_disc(n, 0.5) - quantile_disc(-n, 0.5) AS middles, stddev_samp(above) AS stddev,
      count(*) FILTER (above NOT BETWEEN q1 - 1.5 * (q3 - q1) AND q3 + 1.5 * (q3 - q1)) AS outliers
    FROM cell, quartile`);
  return { mean: quotient(total, count), median: quotient(middles, 2n), stddev, outliers: Number(outliers) };
}

/** To four places at most. */
function quotient(dividend: bigint, divisor: bigint): string {
  const size = dividend < 0n ? -dividend : dividend;
  const digits = String((size * 20_000n + divisor) / (2n * divisor)).padStart(5, "0");
  return `${dividend < 0n ? "-" : ""}${digits.slice(0, -4)}.${digits.slice(-4)}`.replace(/\.?0*$/, "");
}
