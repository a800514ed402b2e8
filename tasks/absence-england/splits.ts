import { type Batch, pl } from "rollcall-etl";
import { PLACE, SCHOOL, isAtLevel } from "./levels.ts";
import { COLUMNS, isReason } from "./source.ts";

const CHARACTERISTIC =
  /characteristic|breakdown|ethnic|language|idaci|disadvantag|premium|social.?care|year.?group|nc.?year|(^|[\W_])(fsm|sex|gender|send?|ehcp?|eal|age)([\W_]|$)/i;

const EVERYONE = "(?i)^(total|all|all pupils)$";

/**
 * What a file's pupils are split into groups by, if they are. Its rows then overlap, or leave pupils out, so no sum of
 * them is a place's absence.
 */
export function splitBy({ rows, found }: Batch): string[] {
  // This file has the same columns as the main one, for other pupils.
  if (/(four|4).?year.?old[^/]*$/i.test(rows.getColumn("source_file").get(0) as string)) return ["age"];
  const labels = found.filter((name) => !Object.hasOwn(COLUMNS, name) && !isReason(name));
  if (labels.length === 0) return [];
  const known = rows.filter(isAtLevel);
  // A school may have a gender or an age range of its own.
  const places = known.filter(pl.col(SCHOOL[0]).isNull().and(pl.col(SCHOOL[1]).isNull()));
  const named = labels.filter(
    (name) =>
      CHARACTERISTIC.test(name) && places.select(name).filter(pl.nth(0).str.contains(EVERYONE).not()).height > 0,
  );
  if (named.length > 0) return named;

  const distinct = (...extra: string[]): number => known.select(...PLACE, ...SCHOOL, ...extra).unique().height;
  const wholes = distinct();
  // A few repeats are a fault of those rows. Repeats throughout are the design of the file.
  return labels.filter((name) => distinct(name) >= 1.5 * wholes && wholes > 0);
}
