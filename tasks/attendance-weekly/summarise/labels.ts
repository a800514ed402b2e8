import { type DataFrame, type Series, frameOf, gatherRows, pl } from "rollcall-etl";
import { academicYearLabel } from "../../shared/years.ts";
import { CHARACTERISTICS } from "../pupils.ts";
import { HALVES } from "../sessions.ts";
import { UNKNOWN } from "../year-groups.ts";
import { GROUPS, type View } from "./view.ts";

/** The columns that name things in a school's tables, in the order of the view's lists. */
export interface Labels extends Record<"pupils" | "groups" | "sessions" | "weeks" | "years", DataFrame> {
  /** The school's key and name, on so many rows. */
  school(rows: number): Series[];
}

export function labelsOf(
  { days, weeks, years }: View,
  school: DataFrame,
  roster: DataFrame,
  calendar: DataFrame,
): Labels {
  const sessions = days.flatMap(({ day, week }) =>
    HALVES.map((session) => ({ date: day, session, academic_year: weeks[week].academic_year })),
  );
  const named = school.select("organisationkey", "organisation_name");
  return {
    school: (rows) => gatherRows(named, new Uint32Array(rows)),
    pupils: roster.select("studentkey", pl.col([...CHARACTERISTICS]).fillNull(pl.lit(UNKNOWN))),
    groups: frameOf(
      { year_group: "text" },
      GROUPS.map((year_group) => ({ year_group })),
    ),
    sessions: frameOf({ date: "date", session: "text", academic_year: "text" }, sessions),
    weeks: calendar.drop("year"),
    years: frameOf(
      { academic_year: "text" },
      years.map((year) => ({ academic_year: academicYearLabel(year) })),
    ),
  };
}
