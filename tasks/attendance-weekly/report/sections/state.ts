// What the figures stand on. It comes first, in the report and in the workbook's notes.
import { type Block, type Section, groupRows, plural } from "rollcall-etl";
import { GAP_CHECKS } from "../../counts.ts";
import { dayOf } from "../../dates.ts";
import { longDate } from "../dates.ts";
import type { Quality } from "../rows.ts";
import { type View, bySchool, listOf, mondaysOf } from "../view.ts";

/** Longer than any holiday but the summer's. */
const STALE_DAYS = 21;

/** Each school's last school day, or where the tables have no days, the Monday of its last week. */
export function lastDays({ has, all }: View): Map<string, number | null> {
  return new Map(
    has("dim_school")
      ? all.standings.map((school) => [school.organisationkey, school.last_school_day])
      : bySchool(all.weeks).map((weeks) => [weeks[0].organisationkey, mondaysOf(weeks).at(-1)!]),
  );
}

export function lastMarks(view: View): string[] {
  const days = lastDays(view);
  const groups = [...groupRows(view.schools, ({ key }) => days.get(key) ?? -Infinity)].sort(([a], [b]) => b - a);
  const notes = groups.map(([day, schools]) => {
    const when =
      day === -Infinity ? "No marks that count" : `${view.has("dim_school") ? "" : "The week of "}${longDate(day)}`;
    return `${when}: ${listOf(schools.map(({ label }) => label))}.`;
  });
  const { params, publishedAt } = view.run;
  const age = dayOf(String(params.today ?? publishedAt.slice(0, 10))) - groups[0]?.[0];
  return age > STALE_DAYS && age < Infinity
    ? [...notes, `That was ${plural(age, "day")} before these figures were made.`]
    : notes;
}

/** Losses first, then gaps in the registers, then the rest. */
export function warningsOf({ all, run, warnings, isPart }: View): string[] {
  const details = (keep: (row: Quality) => boolean): string[] =>
    all.quality.flatMap((row) => (keep(row) && row.detail) || []);
  const losses = warnings.filter((warning) => run.holds?.includes(warning));
  const gaps = details((row) => (GAP_CHECKS as readonly string[]).includes(row.check_name));
  // The run says routine things once for all schools, so one school's page takes them from its own counts.
  return [...new Set([...losses, ...gaps, ...warnings, ...details(() => isPart)])];
}

const NEWER_TABLES = {
  attendance_alerts: "alerts",
  fact_attendance_reasons: "reasons for absence",
  fact_attendance_daily: "weekday patterns",
  dim_pupil: "absence bands",
  attendance_national: "the comparison with England",
  dim_school: "checks for gaps in the registers",
};

export function whatIsMissing({ has, run }: View): string[] {
  const missing = Object.entries(NEWER_TABLES).flatMap(([table, what]) => (has(table) ? [] : what));
  if (!run.warnings) missing.push("the run’s warnings");
  if (missing.length === 0) return [];
  return [
    `These tables are from an earlier Rollcall, so these are missing: ${listOf(missing)}. Run the pipeline again to get them.`,
  ];
}

export const nothingToWarnOf = ({ isPart }: View): string =>
  isPart
    ? "No gaps or faults were found in this school’s registers."
    : "The run gave no warnings, and found no gaps in the registers.";

export function stateOfTheData(view: View): Section {
  const notes = [...whatIsMissing(view), ...warningsOf(view)];
  const blocks: Block[] = [
    { kind: "notes", title: "Last marks", notes: lastMarks(view) },
    notes.length > 0
      ? { kind: "notes", tone: "warning", title: "Know this before you use the figures", notes }
      : { kind: "text", text: nothingToWarnOf(view) },
  ];
  return { heading: "The state of the data", blocks };
}
