import { type Block, type Section, distinct, percent, signed, total, whole } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { dateCell, shortDate } from "../dates.ts";
import { SMALLEST_GROUP } from "../rates.ts";
import type { Count, National } from "../rows.ts";
import { byName } from "../schools.ts";
import { type View, bySchool, prose } from "../view.ts";

const COVID_YEARS = ["2020-21", "2021-22"];

/** Only where the DfE's weekly file was given, and covers the year. */
export function againstEngland(view: View): Section | undefined {
  const { now, year, nameOf } = view;
  const rows = now.national
    .filter((row) => row.pupils >= SMALLEST_GROUP && row.difference !== null)
    .sort((a, b) => a.week_start - b.week_start);
  if (rows.length === 0) return undefined;
  const area = rows[0].national_area;
  const mondays = distinct(rows, (row) => row.week_start);
  const schools = bySchool(rows).sort(([a], [b]) => byName(nameOf(a), nameOf(b)));
  const along = (own: National[], valueOf: (row: National) => Count): Count[] => {
    const values = new Map(own.map((row) => [row.week_start, valueOf(row)]));
    return mondays.map((monday) => values.get(monday) ?? null);
  };
  const common = { labelHeading: "Week of", caption: "A week that the national file does not cover is left out." };
  const chart: Block =
    schools.length === 1
      ? {
          ...common,
          kind: "line",
          title: `Attendance each week, against ${rows[0].phase.toLowerCase()} schools nationally`,
          unit: "%",
          labels: mondays.map(shortDate),
          series: [
            { name: nameOf(rows[0]), values: along(rows, (row) => row.dfe_attendance_percentage) },
            { name: area, values: along(rows, (row) => row.national_attendance_percentage) },
          ],
        }
      : {
          ...common,
          kind: "heatmap",
          title: "Points above or below the national rate, week by week",
          caption:
            "Blue is above the rate for schools of the same phase, and red is below. Choose a school to see both rates.",
          worst: "low",
          centre: 0,
          columns: mondays.map(shortDate),
          rows: schools.map(([first]) => nameOf(first)),
          values: schools.map((own) => along(own, (row) => row.difference)),
        };
  const shown = new Set(rows.map((row) => row.organisationkey));
  const left = bySchool(now.weeks).flatMap(([week]) => (shown.has(week.organisationkey) ? [] : nameOf(week)));
  const text = [
    area === "England" ? "National figures are the Department for Education’s." : `National figures: ${area}.`,
    "Each school’s side leaves out nursery, Reception and sixth form, as the national figures do.",
    COVID_YEARS.includes(year) &&
      "In this year the DfE counted the Covid X codes as possible sessions, which these figures do not.",
    left.length > 0 && `There is nothing to compare for ${listOf(left)}.`,
  ];
  return { heading: "Against England", blocks: [{ kind: "text", text: prose(...text) }, chart, latest(view, schools)] };
}

function latest({ nameOf }: View, schools: National[][]): Block {
  const rows = schools.map((own) => {
    const last = own.at(-1)!;
    return [
      nameOf(last),
      last.phase,
      dateCell(last.week_start),
      percent(last.dfe_attendance_percentage),
      percent(last.national_attendance_percentage),
      signed(last.difference),
      signed(total(own, (row) => row.difference)! / own.length),
      whole(own.length),
    ];
  });
  return {
    kind: "table",
    title: "The latest week, and the average gap",
    caption: "Gaps are in percentage points. The average gives each week the same weight.",
    columns: ["School", "Phase", "Week of", "Attendance", "National", "Gap", "Average gap", "Weeks"],
    rows,
  };
}
