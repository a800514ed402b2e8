import { recordsOf } from "rollcall-etl";
import attendance from "../../pipelines/attendance-weekly.ts";
import { compute } from "../pipelines/compute.ts";
import { DIMENSIONS, sessions } from "../support/trust.ts";

export const FACT = "fact_AttendanceSession.csv";

/** The pipeline's results for these files, or for these rows of sessions, beside two schools and three pupils. */
export async function count(files, params = {}, earlier) {
  const given = Object.entries({ ...DIMENSIONS, ...(Array.isArray(files) ? { [FACT]: sessions(...files) } : files) });
  const result = await compute(
    attendance,
    Object.fromEntries(given.filter(([, contents]) => contents !== undefined)),
    { today: "2026-12-20", ...params },
    earlier,
  );
  const table = (name, where = {}) =>
    recordsOf(result.tables(name), { dates: "text" }).filter((row) =>
      Object.entries(where).every(([column, value]) => row[column] === value),
    );
  return {
    ...result,
    table,
    weekly: () =>
      table("fact_attendance_weekly").sort(
        (a, b) => a.organisationkey.localeCompare(b.organisationkey) || a.week_start.localeCompare(b.week_start),
      ),
    quality: (organisationkey = "A") =>
      Object.fromEntries(table("attendance_quality", { organisationkey }).map((row) => [row.check_name, row.count])),
  };
}

export const totals = (row) => [
  row.total_possible,
  row.total_present,
  row.total_approved_activity,
  row.total_authorised,
  row.total_unauthorised,
  row.total_late,
];

/** Mondays to Fridays, from one date to another inclusive. */
export function weekdays(first, last) {
  const days = [];
  for (let day = new Date(first); day <= new Date(last); day.setUTCDate(day.getUTCDate() + 1))
    if (day.getUTCDay() % 6 !== 0) days.push(day.toISOString().slice(0, 10));
  return days;
}

/** A pupil's rows for some days. `marks` gives a day one mark for both sessions, or one for each, or else `/`. */
export const attends = (school, pupil, days, marks = {}) =>
  days.flatMap((day) => {
    const [morning, afternoon = morning] = [marks[day] ?? "/"].flat();
    return [`${school},${pupil},${day},AM,${morning}`, `${school},${pupil},${day},PM,${afternoon}`];
  });

/** The `marks` for the first so many sessions of some days, or for them all. */
export const marked = (mark, days, sessions = days.length * 2) =>
  Object.fromEntries(days.map((day, i) => [day, [2 * i, 2 * i + 1].map((at) => (at < sessions ? mark : "/"))]));
