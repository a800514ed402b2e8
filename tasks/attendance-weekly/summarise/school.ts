import { type Context, type DataFrame, frameOf, recordsOf } from "rollcall-etl";
import { schoolCounts } from "../counts.ts";
import { SCHOOL_TYPES, type School } from "../ingest/schools.ts";
import type { Params } from "../params.ts";
import type { Validated } from "../validate/school.ts";
import { absencesByReason, absencesOf } from "./absences.ts";
import { alertsOf } from "./alerts.ts";
import { gapsIn } from "./gaps.ts";
import { labelsOf } from "./labels.ts";
import { comparableOf } from "./national.ts";
import { phaseOfMost, pupilsOf, rollOf } from "./roll.ts";
import { dailyOf, pupilYearsOf, weeklyOf } from "./totals.ts";
import { unknowableIn } from "./unknowable.ts";
import { viewOf } from "./view.ts";

export type Summarised = Record<
  "weekly" | "pupilYears" | "daily" | "absences" | "reasons" | "alerts" | "comparable" | "pupils" | "school" | "counts",
  DataFrame
>;

/** One school's part of every table. */
export function summariseSchool(
  school: DataFrame,
  roster: DataFrame,
  weeks: DataFrame,
  validated: Validated,
  context: Pick<Context<Pick<Params, "yearGroup">>, "params" | "isFuture">,
): Summarised {
  const view = viewOf(roster, weeks, validated, context.params.yearGroup);
  const labels = labelsOf(view, school, roster, weeks);
  const roll = rollOf(view);
  const unknowable = unknowableIn(view);
  const [listed] = recordsOf<School>(school);
  const described = {
    ...listed,
    phase: listed.phase ?? phaseOfMost(view, roll),
    first_school_day: view.schoolDays[0]?.day,
    last_school_day: view.schoolDays.at(-1)?.day,
    has_marks: unknowable.hasMarks,
    alerts_not_judged: unknowable.rules.join(", ") || null,
  };
  return {
    weekly: weeklyOf(view, labels),
    pupilYears: pupilYearsOf(view, labels),
    daily: dailyOf(view, labels),
    absences: absencesOf(view, labels),
    reasons: absencesByReason(view, labels),
    alerts: alertsOf(view, labels, roll),
    comparable: comparableOf(view, labels),
    pupils: pupilsOf(view, labels, roll),
    school: frameOf(
      {
        ...SCHOOL_TYPES,
        first_school_day: "date",
        last_school_day: "date",
        has_marks: "flag",
        alerts_not_judged: "text",
      },
      [described],
    ),
    counts: schoolCounts(listed.organisationkey, { ...gapsIn(view, context), ...unknowable.findings }),
  };
}
