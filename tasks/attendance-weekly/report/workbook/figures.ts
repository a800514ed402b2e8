// The sheets of totals. They have the report's measure and floor.
import { type Sheet, groupRows, plural, total } from "rollcall-etl";
import { ALERT_CAVEAT } from "../../alert-rules.ts";
import { UNKNOWN, YEAR_GROUPS } from "../../year-groups.ts";
import {
  SMALLEST_GROUP,
  absentees,
  attending,
  authorisedRate,
  describeMeasure,
  everyone,
  floored,
  measureFor,
  unauthorisedRate,
} from "../rates.ts";
import type { Group, OfSchool, Standing, Week } from "../rows.ts";
import { byName } from "../schools.ts";
import { RULES, alertCount, alertsNotJudged } from "../sections/alerts.ts";
import { warningsOf } from "../sections/state.ts";
import { type View, nounFor, prose } from "../view.ts";
import { type Column, sheetOf } from "./sheet.ts";

const BLANK = `A blank is not known, or is a rate for fewer than ${SMALLEST_GROUP} pupils.`;

type Line = { label: string; groups: Group[]; standings: Standing[] };

export function summary(view: View): Sheet {
  const { now, schools, trust, year, nameOf } = view;
  const groups = everyone(now);
  const lines = schools.map(({ key, label }): Line => {
    const isOwn = (row: OfSchool): boolean => row.organisationkey === key;
    return { label, groups: groups.filter(isOwn), standings: now.standings.filter(isOwn) };
  });
  if (schools.length > 1) lines.push({ label: "Whole trust", groups, standings: now.standings });
  else if (trust) lines.push({ label: "Whole trust", groups: trust.groups, standings: [] });

  const warnings = Object.values(warningsOf(view)).flat().length;
  const note = prose(
    `Attendance in ${year || "no year yet"}.`,
    warnings > 0 && `Read the ${plural(warnings, "warning")} in “Notes on the data” before you use it.`,
    describeMeasure(now.weeks),
    nounFor(lines.at(-1)!.groups) !== "pupil" &&
      "The trust’s row counts enrolments: a pupil who moved counts once at each school.",
    BLANK,
    ...alertsNotJudged(now.standings, nameOf),
    ALERT_CAVEAT,
  );
  const alerts = RULES.map(({ rule, title }): Column<Line> => [
    title,
    "count",
    ({ standings }) => (standings.length > 0 ? total(standings, (school) => alertCount(view, school, rule)) : null),
  ]);
  return sheetOf("Summary", note, lines, [
    ["School", "text", (line) => line.label],
    ["Last marks", "date", ({ standings }) => (standings.length === 1 ? standings[0].last_school_day : null)],
    ["Pupils", "count", (line) => (line.groups.length > 0 ? attending(line.groups) : null)],
    ["Attendance", "rate", (line) => floored(measureFor([...now.weeks, ...line.groups]), line.groups)],
    ["Authorised absence", "rate", (line) => floored(authorisedRate, line.groups)],
    ["Unauthorised absence", "rate", (line) => floored(unauthorisedRate, line.groups)],
    ["Persistent absence", "rate", (line) => absentees(line.groups, "persistent_absentees").rate],
    ["Persistent absentees", "count", (line) => absentees(line.groups, "persistent_absentees").count],
    ["Severe absentees", "count", (line) => absentees(line.groups, "severe_absentees").count],
    ...alerts,
  ]);
}

export function weekly({ all, nameOf }: View): Sheet {
  const order: string[] = [...YEAR_GROUPS, UNKNOWN];
  const weeks = all.weeks.toSorted(
    (a, b) =>
      b.week_start - a.week_start ||
      byName(nameOf(a), nameOf(b)) ||
      order.indexOf(a.year_group) - order.indexOf(b.year_group),
  );
  const measure = measureFor(weeks);
  const schoolWeek = (week: Week): string => `${week.week_start} ${week.organisationkey}`;
  const wholeSchool = groupRows(weeks, schoolWeek);
  const note = prose("Latest week first. A session is a morning or an afternoon.", describeMeasure(weeks), BLANK);
  return sheetOf("Weekly figures", note, weeks, [
    ["School", "text", nameOf],
    ["Academic year", "text", (week) => week.academic_year],
    ["Week of", "date", (week) => week.week_start],
    ["Year group", "text", (week) => week.year_group],
    ["Attendance", "rate", (week) => floored(measure, [week])],
    ["Whole school’s attendance", "rate", (week) => floored(measure, wholeSchool.get(schoolWeek(week)))],
    ["Possible sessions", "count", (week) => week.total_possible],
    ["Present", "count", (week) => week.total_present],
    ["Authorised absences", "count", (week) => week.total_authorised],
    ["Unauthorised absences", "count", (week) => week.total_unauthorised],
    ["Late", "count", (week) => week.total_late],
  ]);
}
