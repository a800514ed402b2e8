import { type Block, type Section, groupRows, percent, plural, signed } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { MIN_PUPILS, MIN_WEEKS } from "../../summarise/anomalies.ts";
import { UNKNOWN } from "../../year-groups.ts";
import { dateCell, shortDate } from "../dates.ts";
import { isShowable, measureFor } from "../rates.ts";
import type { Week } from "../rows.ts";
import { byName } from "../schools.ts";
import { type View, prose } from "../view.ts";

const SHOWN = 15;
const NAMED = 6;

/** Says what was not judged, so that finding nothing is never taken for good news. */
export function whatWasJudged({ now: { weeks, anomalies }, schools, nameOf }: View): string {
  const groups = [...groupRows(weeks, (week) => `${week.year_group} ${week.organisationkey}`).values()];
  const small = groups.filter((group) => !group.some((week) => week.is_judged));
  const judged = groups.length - small.length;
  const passedOver = weeks.filter((week) => !week.is_judged);
  const measure = measureFor(weeks);
  const [lowest] = passedOver.filter((week) => isShowable([week])).sort((a, b) => measure([a])! - measure([b])!);
  const groupName = (week: Week): string =>
    `${week.year_group === UNKNOWN ? "pupils of no known year group" : week.year_group}${schools.length > 1 ? ` at ${nameOf(week)}` : ""}`;
  const needs = `too small to judge or too new, as it takes both ${MIN_PUPILS} pupils and ${MIN_WEEKS} weeks of marks`;
  const sentences = [
    judged === 0 && `Every year group was ${needs}.`,
    judged > 0 &&
      anomalies.length === 0 &&
      `No unusually low week was found in the ${plural(judged, "year group")} that could be judged.`,
    judged > 0 &&
      small.length > 0 &&
      `${plural(small.length, "year group")} ${small.length === 1 ? "was" : "were"} ${needs}${small.length <= NAMED ? `: ${listOf(small.map(([week]) => groupName(week)).sort(byName))}` : ""}.`,
    passedOver.length > small.flat().length && "Weeks that were very short, or had few pupils in, were not judged.",
    lowest &&
      measure([lowest])! < measure(weeks)! &&
      `The lowest week that was not judged is ${groupName(lowest)}, with ${percent(measure([lowest]))} in the week of ${shortDate(lowest.week_start)}.`,
  ];
  return prose(...sentences);
}

export function unusualWeeks(view: View): Section {
  const { anomalies } = view.now;
  const latest = [...anomalies].sort((a, b) => b.week_start - a.week_start || b.score - a.score).slice(0, SHOWN);
  const table: Block = {
    kind: "table",
    title:
      anomalies.length > SHOWN
        ? `The latest ${SHOWN} of ${anomalies.length} unusually low weeks`
        : plural(anomalies.length, "unusually low week"),
    caption: "Expected allows for the year group’s own level and size, and for how the whole trust did that week.",
    columns: ["Week of", "School", "Year group", "Attendance", "Expected", "Gap in points"],
    rows: latest.map((week) => [
      dateCell(week.week_start),
      view.nameOf(week),
      week.year_group,
      percent(week.observed),
      percent(week.expected),
      signed(week.observed - week.expected),
    ]),
  };
  const text = whatWasJudged(view);
  return {
    heading: "Weeks to look into",
    blocks: [...(latest.length > 0 ? [table] : []), ...(text ? [{ kind: "text" as const, text }] : [])],
  };
}
