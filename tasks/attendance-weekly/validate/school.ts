import { type Context, type DataFrame, frameOf, pl } from "rollcall-etl";
import { schoolCounts } from "../counts.ts";
import { type EntryRow, type Ingested } from "../ingest/sessions.ts";
import { TOTALS } from "../marks.ts";
import { quarantineFrame } from "./quarantine.ts";
import { registerOf } from "./register.ts";
import { COUNTER_BITS, SESSIONS_COUNTER, type Tally, tallySessions } from "./tally.ts";

/** `totals` has a row for each pupil-week, by position in `pupils` and `weeks`. */
export type Validated = Record<"totals" | "pupils" | "weeks" | "quarantine" | "counts", DataFrame>;

/** Reduces a school's sessions to pupil-weeks, and accounts for every row that is not counted. */
export function validateSchool(ingested: Ingested, { partition: school = "" }: Pick<Context, "partition">): Validated {
  const register = registerOf(ingested);
  // Without a school no row can be counted, which is the same as having no pupil.
  const tally = tallySessions(
    school ? register : { ...register, pupils: register.pupils.map((row) => ({ ...row, key: null })) },
  );
  const totals = totalsFrame(tally);
  const quarantine = quarantineFrame(school, ingested, register, tally);
  const rowsWhere = (test: (entry: EntryRow) => boolean): number =>
    register.entries.reduce((sum, entry, code) => sum + (test(entry) ? tally.uses[code] : 0), 0);

  return {
    totals,
    pupils: frameOf(
      { organisationkey: "text", pupil: "integer", studentkey: "text" },
      tally.pupilsSeen.map((pupil) => ({ organisationkey: school, pupil, studentkey: tally.pupilKeys[pupil] })),
    ),
    weeks: frameOf(
      { organisationkey: "text", week: "integer", monday: "integer", lastPossibleDay: "integer" },
      tally.weeksSeen.map((week) => ({
        organisationkey: school,
        week,
        monday: tally.mondays[week],
        lastPossibleDay: tally.lastPossibleDay,
      })),
    ),
    quarantine,
    counts: schoolCounts(school, {
      rows_read: ingested.sessions.height,
      counted: Number(totals.getColumn("sessions").sum()),
      collapsed: tally.collapsed,
      quarantined: quarantine.height,
      filled_from_marks: rowsWhere(({ isFilled }) => isFilled),
      incomplete_flags: rowsWhere(({ isIncomplete }) => isIncomplete),
      half_days: tally.halfDays,
    }),
  };
}

function counter(packed: Uint32Array, index: number): Uint8Array {
  const counts = new Uint8Array(packed.length);
  const [shift, mask] = [index * COUNTER_BITS, (1 << COUNTER_BITS) - 1];
  for (let i = 0; i < packed.length; i++) counts[i] = (packed[i] >> shift) & mask;
  return counts;
}

function totalsFrame({ cells }: Tally): DataFrame {
  const frame = pl.DataFrame([
    pl.Series("pupil", cells.pupil),
    pl.Series("week", cells.week),
    pl.Series("sessions", counter(cells.totals, SESSIONS_COUNTER)),
    ...TOTALS.map((name, i) => pl.Series(name, counter(cells.totals, i))),
  ]);
  if (cells.blind.every((packed) => packed === 0)) return frame;
  return TOTALS.reduce((partial: DataFrame, name, i) => {
    const known = pl.when(pl.col("blind").eq(0)).then(pl.col(name)).otherwise(pl.lit(null));
    return partial
      .withColumn(pl.Series("blind", counter(cells.blind, i)))
      .withColumns(known.alias(name))
      .drop("blind");
  }, frame);
}
