// The report's measures, and its floor.
import { type Expr, groupRows, pl, share, total } from "rollcall-etl";
import type { Count, Group, Rows, Totals, Week } from "./rows.ts";

/** A figure for fewer pupils than this could point to a child, so it is not shown. */
export const SMALLEST_GROUP = 6;

export const FLOOR_NOTE = `Figures for fewer than ${SMALLEST_GROUP} pupils are not shown.`;

export type Rate = (rows: Totals[]) => Count;

const rateOf =
  (sessions: (row: Totals) => Count): Rate =>
  (rows) =>
    share(
      total(rows, sessions),
      total(rows, (row) => row.total_possible),
    );

export const authorisedRate = rateOf((row) => row.total_authorised);
export const unauthorisedRate = rateOf((row) => row.total_unauthorised);
const presentRate = rateOf((row) => row.total_present);
const dfeRate = rateOf((row) => row.total_possible! - row.total_authorised! - row.total_unauthorised!);

export const knowsKinds = (rows: Totals[]): boolean =>
  rows.every((row) => row.total_authorised !== null && row.total_unauthorised !== null);

/** One measure for all that is to be compared: the DfE's, or the trust's own where some absence is of no known kind. */
export const measureFor = (rows: Totals[]): Rate => (knowsKinds(rows) ? dfeRate : presentRate);

export const describeMeasure = (rows: Totals[]): string =>
  knowsKinds(rows)
    ? "Approved activities such as trips count as attending, as in national figures."
    : "The export does not say what kind every absence was, so attendance here is sessions present. Unlike national figures, it counts trips as missed.";

export const attending = (rows: Totals[]): number => total(rows, (row) => row.attending)!;

/** For rows that have no pupil in common. */
export const isShowable = (rows: Totals[]): boolean => attending(rows) >= SMALLEST_GROUP;

export const floored = (rate: Rate, rows: Totals[] = []): Count => (isShowable(rows) ? rate(rows) : null);

export const hasShowableWeek = (weeks: Week[]): boolean =>
  [...groupRows(weeks, (week) => week.week_start).values()].some(isShowable);

/** A row for each school and year with a possible session. */
export const everyone = ({ groups }: Pick<Rows, "groups">): Group[] =>
  groups.filter((group) => group.characteristic === "all" && group.total_possible);

export type Absentees = "persistent_absentees" | "severe_absentees";

export function absentees(groups: Group[], kind: Absentees): { count: Count; of: number; rate: Count } {
  const assessed = groups.filter((group) => group.pupils_assessed);
  const of = total(assessed, (group) => group.pupils_assessed)!;
  const count = of < SMALLEST_GROUP ? null : total(assessed, (group) => group[kind]);
  return { count, of, rate: share(count, of) };
}

/** `measureFor`, for one row of a table. */
export const reportedRate: Expr = pl.col("dfe_attendance_percentage").fillNull(pl.col("attendance_percentage"));

/** `floored`, for one row of a table. `pupils` names the column that counts them. */
export const overFloor = (figure: Expr, pupils = "attending"): Expr =>
  pl.when(pl.col(pupils).gtEq(SMALLEST_GROUP)).then(figure).otherwise(pl.lit(null));
