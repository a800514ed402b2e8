import {
  type Context,
  type DataFrame,
  type PackedGrid,
  type PackedRows,
  frameOf,
  packGrid,
  unpackRows,
} from "rollcall-etl";
import { schoolCounts } from "../counts.ts";
import type { SessionFields } from "../ingest/sessions.ts";
import { HALVES } from "../sessions.ts";
import { accountForRows } from "./accounts.ts";
import { rejectFuture } from "./future.ts";
import { DAY_TYPES, PUPIL_TYPES, daysOf, pupilsOf } from "./outline.ts";
import { quarantineFrame, rejectedRows } from "./quarantine.ts";
import { takeRegister } from "./register.ts";

/** The school's register, with a row of `pupils` for each of its rows and a row of `days` for each of its dates. */
export type Validated = PackedGrid & Record<"pupils" | "days" | "quarantine" | "counts", DataFrame>;

/** Makes a register of a school's rows, and accounts for every row that is not in it. */
export function validateSchool(packed: PackedRows, context: Pick<Context, "partition" | "isFuture">): Validated {
  const school = context.partition ?? "";
  const rows = unpackRows<SessionFields>(packed);
  const { days: dates, ...fields } = rejectFuture(rows.fields, context);
  // Without a school no row can be counted, which is the same as having no day to count it on.
  const days = school ? dates : [];
  const taken = takeRegister(fields, days);
  const rejected = rejectedRows(school, fields, taken.rejected);
  const seen = daysOf(school, taken, days);
  const counted = seen.reduce((sum, { sessions }) => sum + sessions, 0);
  const accounts = accountForRows(fields, rejected);
  const due = seen.filter(({ day }) => day < (accounts.in_the_future.first_date ?? Infinity));

  return {
    ...packGrid(taken.register),
    pupils: frameOf(PUPIL_TYPES, pupilsOf(school, fields, taken, days)),
    days: frameOf(DAY_TYPES, seen),
    quarantine: quarantineFrame(school, rejected, rows.placesOf(taken.rejected)),
    counts: schoolCounts(school, {
      rows_read: rows.length,
      counted,
      collapsed: taken.collapsed,
      quarantined: taken.rejected.length,
      rows_set_aside: rows.setAside,
      ...accounts,
      // Counting rule 4. A day in the future may lack a session only because that one was quarantined.
      half_days: due.reduce((sum, { pupils, sessions }) => sum + pupils * HALVES.length - sessions, 0),
    }),
  };
}
