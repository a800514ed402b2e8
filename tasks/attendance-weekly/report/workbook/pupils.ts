// The sheets that list pupils.
import { type Sheet, type Tables, type WorkbookContext, groupRows, isAmong, pl, recordsOf } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { ALERT_CAVEAT } from "../../alert-rules.ts";
import { WEEKDAYS } from "../dates.ts";
import { PUPIL, absencesBehind, alertList, ofSchools } from "../lists.ts";
import type { ReportParams } from "../params.ts";
import { everyone, knowsKinds } from "../rates.ts";
import { weekdayOf } from "../rows.ts";
import { alertsNotJudged, asAt, shortRecords } from "../sections/alerts.ts";
import { type View, prose } from "../view.ts";
import { type Pupil, idOf, lookUpNames } from "./names.ts";
import { type Column, sheetOf } from "./sheet.ts";

type Listed = Pupil & { school: string; year_group: string };
type Alert = Listed &
  Record<"alert" | "explanation", string> &
  Record<"sessions" | "first_date" | "last_date" | "as_at", number>;
type Absence = Alert & { date: number; weekday: number } & Record<
    "session" | "mark" | "meaning" | "category",
    string | null
  >;
type Absentee = Listed & { is_severe_absentee: boolean } & Record<
    "dfe_attendance_percentage" | `total_${"possible" | "authorised" | "unauthorised"}`,
    number
  >;

export async function pupilSheets(
  view: View,
  tables: Tables,
  context: WorkbookContext<ReportParams>,
): Promise<Sheet[]> {
  const raised = alertList(tables, view.schools);
  const alerts = recordsOf<Alert>(raised);
  const absences = recordsOf<Absence>(absencesBehind(raised, tables).withColumns(weekdayOf("date").alias("weekday")));
  const absentees = absenteesOnRoll(view, tables);
  const names = context.params.names && (await lookUpNames([...alerts, ...absentees], context));
  const who: Column<Listed>[] = [
    ["School", "text", (row) => row.school],
    ["Year group", "text", (row) => row.year_group],
    ["Pupil key", "text", (row) => row.studentkey],
  ];
  if (names) who.splice(2, 0, ["Name", "text", (row) => names.get(idOf(row))]);
  const note = alertsNote(view, alerts);
  return [
    alertSheet(alerts, who, note),
    absenteeSheet(view, absentees, alerts, who),
    absenceSheet(absences, who, note),
  ];
}

function alertsNote({ all: { standings }, nameOf }: View, alerts: Alert[]): string {
  const unjudged = alertsNotJudged(standings, nameOf);
  return prose(
    ...unjudged,
    unjudged.length > 0
      ? "So a pupil who is not listed may still need attention."
      : alerts.length === 0 && "No pupil has an alert.",
    asAt(standings),
    ...shortRecords(standings, nameOf),
    ALERT_CAVEAT,
  );
}

const alertSheet = (alerts: Alert[], who: Column<Listed>[], note: string): Sheet =>
  sheetOf<Alert>("Alerts", note, alerts, [
    ...who,
    ["Alert", "text", (row) => row.alert],
    ["Sessions", "count", (row) => row.sessions],
    ["First", "date", (row) => row.first_date],
    ["Last", "date", (row) => row.last_date],
    ["As at", "date", (row) => row.as_at],
    ["Explanation", "text", (row) => row.explanation],
  ]);

const absenceSheet = (absences: Absence[], who: Column<Listed>[], note: string): Sheet =>
  sheetOf<Absence>(
    "Absences behind the alerts",
    `A session is listed once for each alert that counts it. ${note}`,
    absences,
    [
      ...who,
      ["Alert", "text", (row) => row.alert],
      ["Date", "date", (row) => row.date],
      ["Day", "text", (row) => WEEKDAYS[row.weekday]],
      ["Session", "text", (row) => row.session],
      ["Mark", "text", (row) => row.mark],
      ["Meaning", "text", (row) => row.meaning],
      ["Category", "text", (row) => row.category],
    ],
  );

function absenteesOnRoll({ schools, year }: View, tables: Tables): Absentee[] {
  const onRoll = tables("dim_pupil")
    .filter(pl.col("is_on_roll"))
    .select(...PUPIL);
  const absentees = tables("fact_attendance_pupil_year").filter(
    isAmong("academic_year", [year]).and(pl.col("is_persistent_absentee")),
  );
  return recordsOf(
    ofSchools(absentees.join(onRoll, { on: PUPIL }), schools).sort([
      "school_order",
      "dfe_attendance_percentage",
      "studentkey",
    ]),
  );
}

function absenteeSheet(
  { now, schools, year }: View,
  absentees: Absentee[],
  alerts: Alert[],
  who: Column<Listed>[],
): Sheet {
  const groups = groupRows(everyone(now), (group) => group.organisationkey);
  const where = (test: (key: string) => boolean): string =>
    listOf(schools.flatMap(({ key, label }) => (test(key) ? label : [])));
  const [unmarked, unknown] = [where((key) => !groups.has(key)), where((key) => !knowsKinds(groups.get(key) ?? []))];
  const note = prose(
    unknown && `Not known for ${unknown}: the export does not say what kind each absence was.`,
    unmarked && `Not known for ${unmarked}, with no possible session in that year.`,
    `Pupils on roll who have missed 10% or more of their possible sessions${year && ` in ${year}`}, lowest attendance first.`,
    "Severe is 50% or more. The summary also counts pupils who have left.",
  );
  const alertsOf = groupRows(alerts, idOf);
  return sheetOf<Absentee>("Persistent absentees", note, absentees, [
    ...who,
    ["Attendance", "rate", (row) => row.dfe_attendance_percentage],
    ["Possible sessions", "count", (row) => row.total_possible],
    ["Authorised absences", "count", (row) => row.total_authorised],
    ["Unauthorised absences", "count", (row) => row.total_unauthorised],
    ["Severe", "text", (row) => (row.is_severe_absentee ? "Yes" : "No")],
    [
      "Alerts",
      "text",
      (row) =>
        alertsOf
          .get(idOf(row))
          ?.map(({ alert }) => alert)
          .join("; "),
    ],
  ]);
}
