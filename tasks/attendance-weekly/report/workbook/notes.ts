import { type Sheet, whole } from "rollcall-etl";
import { ALERT_CAVEAT } from "../../alert-rules.ts";
import { dayOf } from "../../dates.ts";
import { longDate } from "../dates.ts";
import { describeMeasure } from "../rates.ts";
import { RULES } from "../sections/alerts.ts";
import { whoIsAssessed } from "../sections/persistent.ts";
import { accountOf } from "../sections/quality.ts";
import { lastMarks, nothingToWarnOf, warningsOf } from "../sections/state.ts";
import type { View } from "../view.ts";
import { sheetOf } from "./sheet.ts";

export function notes(view: View): Sheet {
  const { run, now } = view;
  const warnings = Object.values(warningsOf(view)).flat();
  const topics: [about: string, notes: string[]][] = [
    ["Last marks", lastMarks(view)],
    ["Warning", warnings],
    ["Checks", warnings.length > 0 ? [] : [nothingToWarnOf(view)]],
    ["Attendance", [describeMeasure(now.weeks)]],
    ["Persistent absence", [whoIsAssessed(view)]],
    [
      "On roll",
      ["A pupil with no leaving date before the school’s last school day, and a mark in its last two school weeks."],
    ],
    ["Alerts", [`${ALERT_CAVEAT} Nursery and sixth form are left out.`]],
    ...RULES.map(({ title, raisedWhen, duty }): [string, string[]] => [title, [`${raisedWhen}. ${duty}.`]]),
    ["Where every mark went", accountOf(view).map(([label, count]) => `${label}: ${whole(count)}.`)],
    ["Published", [`On ${longDate(dayOf(run.publishedAt.slice(0, 10)))}, by run ${run.id}.`]],
  ];
  const rows = topics.flatMap(([about, texts]) => texts.map((text) => ({ about, text })));
  return sheetOf(
    "Notes on the data",
    "This workbook is about individual children. Share it only with those who need it.",
    rows,
    [
      ["About", "text", (row) => row.about],
      ["Note", "text", (row) => row.text],
    ],
  );
}
