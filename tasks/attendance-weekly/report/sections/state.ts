// What the figures stand on. It comes first, in the report and in the workbook's notes.
import { type Block, type Section, distinct, groupRows, plural } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { type CheckName, GAP_CHECKS } from "../../counts.ts";
import { dayOf } from "../../dates.ts";
import { longDate } from "../dates.ts";
import { plainly } from "../plain-words.ts";
import type { Quality } from "../rows.ts";
import { isNameless } from "../schools.ts";
import { type View, bySchool, mondaysOf } from "../view.ts";
import { countOf } from "./quality.ts";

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
    return view.schools.every(isNameless) ? `${when}.` : `${when}: ${listOf(schools.map(({ label }) => label))}.`;
  });
  const strays = distinct(view.all.quality, (row) => row.organisationkey).filter(
    (stray) => stray !== null && !view.schools.some(({ key }) => key === stray),
  );
  if (strays.length > 0) notes.push(`No marks that count: ${plural(strays.length, "school key")} with no name.`);
  const { params, publishedAt, isSample } = view.run;
  const age = dayOf(String(params.today ?? publishedAt.slice(0, 10))) - groups[0]?.[0];
  return age > STALE_DAYS && age < Infinity && !isSample
    ? [...notes, `The latest was ${plural(age, "day")} before these figures were made.`]
    : notes;
}

/** Besides gaps, the findings that could change what a reader does. */
const SERIOUS: CheckName[] = [...GAP_CHECKS, "alerts_not_judged", "in_the_future"];

/** Losses and gaps in the registers, and then the rest. */
export function warningsOf(view: View): Record<"serious" | "other", string[]> {
  const { all, run, warnings, isPart } = view;
  const details = (keep: (row: Quality) => boolean): string[] =>
    all.quality.flatMap((row) => (keep(row) && row.detail) || []);
  const losses = warnings.filter((warning) => run.holds?.includes(warning));
  const serious = new Set([...losses, ...details((row) => SERIOUS.includes(row.check_name))]);
  // The run says routine things once for all schools, so one school's page takes them from its own counts.
  const other = [...new Set([...warnings, ...details(() => isPart)])].filter((warning) => !serious.has(warning));
  const unusable = (countOf(view, "quarantined") ?? 0) - (countOf(view, "in_the_future") ?? 0);
  if (unusable > 0) other.unshift(`Left out of every figure: ${plural(unusable, "mark")} that could not be used.`);
  return { serious: [...serious], other: other.map(plainly) };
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
  const { serious, other } = warningsOf(view);
  const first = [...whatIsMissing(view), ...serious];
  const blocks: Block[] = [{ kind: "notes", title: "Last marks", notes: lastMarks(view) }];
  if (first.length > 0)
    blocks.push({ kind: "notes", tone: "warning", title: "Know this before you use the figures", notes: first });
  if (other.length > 0)
    blocks.push({ kind: "notes", title: first.length > 0 ? "Other warnings" : "Warnings", notes: other });
  if (blocks.length === 1) blocks.push({ kind: "text", text: nothingToWarnOf(view) });
  return { heading: "The state of the data", blocks };
}
