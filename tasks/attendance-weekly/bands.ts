import { type Expr, pl } from "rollcall-etl";

const WIDTH = 5;
const TOP = 50;
/** The DfE bands no pupil with fewer possible sessions. */
const MIN_POSSIBLE = 20;

/** In order. A band includes its lower bound, so exactly 10% is in 10-15%, with the other persistent absentees. */
export const ABSENCE_BANDS = [
  ...Array.from({ length: TOP / WIDTH }, (_, i) => `${i * WIDTH}-${(i + 1) * WIDTH}%`),
  `${TOP}%+`,
];

export function absenceBand(absent: Expr, possible: Expr): Expr {
  // Compared in integers, so that a rate on a boundary is never rounded to either side.
  const [missed, step] = [absent.cast(pl.Int64).mul(100), possible.cast(pl.Int64).mul(WIDTH)];
  const band = ABSENCE_BANDS.reduce(
    (lower: Expr, label, i) =>
      pl
        .when(missed.gtEq(step.mul(i)))
        .then(pl.lit(label))
        .otherwise(lower),
    pl.lit(null),
  );
  return pl.when(possible.gtEq(MIN_POSSIBLE)).then(band).otherwise(pl.lit(null));
}
