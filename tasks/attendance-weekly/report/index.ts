import { InputError, type Report, type ReportContext, type Section, type Tables } from "rollcall-etl";
import { type ReportParams, reportParams } from "./params.ts";
import { questions } from "./questions.ts";
import { FLOOR_NOTE, everyone, isShowable } from "./rates.ts";
import { isNameless } from "./schools.ts";
import { alerts } from "./sections/alerts.ts";
import { gaps } from "./sections/groups.ts";
import { headlines } from "./sections/headlines.ts";
import { againstEngland } from "./sections/national.ts";
import { persistentAbsence } from "./sections/persistent.ts";
import { quality } from "./sections/quality.ts";
import { patterns, reasons } from "./sections/reasons.ts";
import { stateOfTheData } from "./sections/state.ts";
import { unusualWeeks } from "./sections/unusual.ts";
import { weekByWeek } from "./sections/weeks.ts";
import { type View, readTrust } from "./view.ts";
import { workbook } from "./workbook/index.ts";

const FIGURES = [
  headlines,
  alerts,
  weekByWeek,
  againstEngland,
  reasons,
  patterns,
  persistentAbsence,
  gaps,
  unusualWeeks,
];

export function report(tables: Tables, context: ReportContext<ReportParams>): Report {
  if (context.params.names)
    throw new InputError("The HTML report holds no pupil's name. For the workbook, add --out FILE.xlsx.");
  const trust = readTrust(tables, context);
  const { only } = trust;
  const years = trust.yearsOf(only);
  const year = { label: "Academic year", name: "year", options: years.length > 0 ? years : ["None"] };
  // Each page has those that are about its own school.
  const warnings: string[] = [];
  if (only)
    return {
      title: isNameless(only) ? "Attendance" : `Attendance: ${only.name}`,
      warnings,
      selectors: [year],
      page: (at) => page(trust.viewOf(only, years[at])),
    };
  return {
    title: "Attendance",
    warnings,
    selectors: [{ label: "School", options: ["All schools", ...trust.schools.map(({ label }) => label)] }, year],
    page: (schoolAt, at) => page(trust.viewOf(trust.schools[schoolAt - 1], years[at])),
  };
}

function page(view: View): Section[] {
  const text =
    view.mondays.length > 0 ? FLOOR_NOTE : `There were no possible sessions${view.year && ` in ${view.year}`}.`;
  const figures: Section[] = isShowable(everyone(view.now))
    ? FIGURES.flatMap((section) => section(view) ?? [])
    : [{ heading: "At a glance", blocks: [{ kind: "text", text }] }];
  return [stateOfTheData(view), ...figures, quality(view)];
}

export const answers = { report, workbook, reportParams, questions };
