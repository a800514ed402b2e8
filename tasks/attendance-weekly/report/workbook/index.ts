import { InputError, type Sheet, type Tables, type WorkbookContext } from "rollcall-etl";
import type { ReportParams } from "../params.ts";
import { alertsNotJudged } from "../sections/alerts.ts";
import { readTrust } from "../view.ts";
import { summary, weekly } from "./figures.ts";
import { notes } from "./notes.ts";
import { pupilSheets } from "./pupils.ts";

export async function workbook(tables: Tables, context: WorkbookContext<ReportParams>): Promise<Sheet[]> {
  if (!context.has("attendance_alerts"))
    throw new InputError(
      "These tables are from an earlier Rollcall, and have no alerts. Run the pipeline again first.",
    );
  const trust = readTrust(tables, context);
  const view = trust.viewOf(trust.only, trust.yearsOf(trust.only)[0]);
  for (const sentence of alertsNotJudged(view.all.standings, view.nameOf)) context.warn(sentence);
  return [summary(view), ...(await pupilSheets(view, tables, context)), weekly(view), notes(view)];
}
