import { type CheckContext, type DataFrame, groupRows, pl, recordsOf } from "rollcall-etl";
import { fridayOf } from "../ingest/calendar.ts";
import { type NamedSchool, nameOf } from "../wording.ts";

/** Each school's weeks, and its row of dim_school. */
export type Coverage = Record<"weeks" | "schools", DataFrame>;

export interface CoveredWeek extends NamedSchool {
  week_start: number;
  academic_year: string;
  pupils: number;
  possible: number;
  /** The fewest school days that could have held its sessions. */
  days: number;
}

export interface History {
  name: string;
  /** In order. */
  weeks: CoveredWeek[];
  schoolWeeks: CoveredWeek[];
  /** Not known of a version without dim_school. */
  lastDay?: number | null;
}

export function measureCoverage(weekly: DataFrame, schools: DataFrame): Coverage {
  return { weeks: weeksOf(weekly), schools };
}

function weeksOf(weekly: DataFrame): DataFrame {
  const possible = pl.col("total_possible").fillNull(0).cast(pl.Int64);
  return weekly
    .lazy()
    .groupBy(["organisationkey", "week_start"], true)
    .agg(
      pl.col(["organisation_name", "academic_year"]).first(),
      pl.col("pupils").sum(),
      possible.sum().alias("possible"),
      possible.cast(pl.Float64).div(pl.col("pupils").mul(2)).max().ceil().alias("days"),
    )
    .sort("week_start", false, false, true)
    .collectSync();
}

function historiesOf(weeks: CoveredWeek[], schools?: DataFrame): Map<string | null, History> {
  type Row = NamedSchool & { last_school_day: number | null };
  const rows = schools ? recordsOf<Row>(schools.select("organisationkey", "last_school_day")) : [];
  const lastDays = new Map(rows.map((row) => [row.organisationkey, row.last_school_day]));
  return new Map(
    [...groupRows(weeks, (week) => week.organisationkey)].map(([key, own]) => [
      key,
      {
        name: nameOf(own[0]),
        weeks: own,
        schoolWeeks: own.filter(({ possible }) => possible > 0),
        lastDay: lastDays.get(key),
      },
    ]),
  );
}

export type Change = [before: History, after: History | undefined];

const compared = new WeakMap<CheckContext, Change[]>();

/** Each published school, then and now. Only the weekly table is needed, so any release's version will do. */
export function sincePublished({ weeks, schools }: Coverage, context: CheckContext): Change[] {
  if (!compared.has(context)) {
    const before = publishedHistories(context);
    const after = before.size > 0 ? historiesOf(recordsOf(weeks), schools) : before;
    compared.set(
      context,
      [...before].map(([key, history]) => [history, after.get(key)]),
    );
  }
  return compared.get(context)!;
}

function publishedHistories({ published, isFuture }: CheckContext): Map<string | null, History> {
  const [weekly, schools] = [published("fact_attendance_weekly"), published("dim_school")];
  const weeks = weekly ? recordsOf<CoveredWeek>(weeksOf(weekly)) : [];
  if (schools) return historiesOf(weeks, schools);
  // A version without dim_school counted marks that were entered in advance, and to drop those is no loss.
  const past = [...groupRows(weeks, (week) => week.organisationkey).values()].flatMap((own) =>
    own.flatMap((week, i) => {
      if (!isFuture(fridayOf(week.week_start))) return week;
      const hasBegun = !isFuture(week.week_start) && week.possible >= (own[i - 1] ?? week).pupils;
      return hasBegun ? { ...week, days: 1 } : [];
    }),
  );
  return historiesOf(past);
}
