import { type Block, type Chart, type Section, groupRows, percent, whole } from "rollcall-etl";
import { UNKNOWN, YEAR_GROUPS } from "../../year-groups.ts";
import { YEAR_OF_DAYS, shortDate } from "../dates.ts";
import {
  FLOOR_NOTE,
  SMALLEST_GROUP,
  absentees,
  authorisedRate,
  everyone,
  floored,
  measureFor,
  unauthorisedRate,
} from "../rates.ts";
import type { Count, Week } from "../rows.ts";
import { type View, bySchool, hidesTheRest, mondaysOf, isRelabelled, prose, schoolsIn } from "../view.ts";

export function weekByWeek(view: View): Section {
  const several = bySchool(view.now.weeks).length > 1;
  return {
    heading: "Week by week",
    blocks: [weeklyLines(view), yearGroups(view), ...(several ? [schools(view)] : [])],
  };
}

/** The rows of each of these weeks. */
function along(mondays: number[], weeks: Week[] = []): Week[][] {
  const byMonday = groupRows(weeks, (week) => week.week_start);
  return mondays.map((monday) => byMonday.get(monday) ?? []);
}

const hasFigures = ({ values }: { values: Count[] }): boolean => values.some((value) => value !== null);

function weeklyLines({ now, before, trust, schools, year, yearBefore, mondays }: View): Chart {
  const measure = measureFor(now.weeks);
  // A line is left out sooner than drawn by another measure.
  const rates = (weeks: Week[][]): Count[] =>
    weeks.map((rows) => (measureFor([...rows, ...now.weeks.slice(0, 1)]) === measure ? floored(measure, rows) : null));
  const current = along(mondays, now.weeks);
  const earlier = along(
    mondays.map((monday) => monday - YEAR_OF_DAYS),
    before.weeks,
  );
  const ofTrust = along(mondays, trust?.weeks).map((rows) => (hidesTheRest(rows, schools[0]) ? rows : []));
  const differs = earlier.some((weeks, i) => weeks.length > 0 && schoolsIn(weeks) !== schoolsIn(current[i]));
  const own = { name: year, values: current.map((rows) => floored(measure, rows)) };
  const others = [
    { name: `Whole trust, ${year}`, values: rates(ofTrust) },
    { name: yearBefore, values: rates(earlier), muted: true },
  ];
  const caption = [
    "Holiday weeks are left out.",
    own.values.includes(null) &&
      `A week in which fewer than ${SMALLEST_GROUP} pupils had a possible session has no figure.`,
    differs && "In some weeks the two years are not of the same schools.",
  ];
  return {
    kind: "line",
    title: "Attendance each week",
    caption: prose(...caption),
    unit: "%",
    labelHeading: "Week of",
    labels: mondays.map(shortDate),
    series: [own, ...others.filter(hasFigures)],
  };
}

function yearGroups(view: View): Chart {
  const { now, year, mondays } = view;
  const measure = measureFor(now.weeks);
  const byGroup = groupRows(now.weeks, (week) => week.year_group);
  const grid = [...YEAR_GROUPS, UNKNOWN]
    .map((name) => ({ name, values: along(mondays, byGroup.get(name)).map((rows) => floored(measure, rows)) }))
    .filter(hasFigures);
  return {
    kind: "heatmap",
    title: "Year groups, week by week",
    caption: `Darker is lower attendance. ${FLOOR_NOTE}${isRelabelled(view) ? ` Pupils are shown under their latest year group, not that of ${year}.` : ""}`,
    unit: "%",
    worst: "low",
    labelHeading: "Week of",
    columns: mondays.map(shortDate),
    rows: grid.map(({ name }) => name),
    values: grid.map(({ values }) => values),
  };
}

function schools({ now, nameOf }: View): Block {
  const measure = measureFor(now.weeks);
  const weeks = new Map(bySchool(now.weeks).map((own) => [own[0].organisationkey, mondaysOf(own).length]));
  const rows = bySchool(everyone(now))
    .sort((a, b) => (floored(measure, a) ?? 101) - (floored(measure, b) ?? 101))
    .map((groups) => [
      nameOf(groups[0]),
      ...[measure, authorisedRate, unauthorisedRate].map((rate) => percent(floored(rate, groups))),
      percent(absentees(groups, "persistent_absentees").rate),
      whole(groups[0].attending),
      whole(weeks.get(groups[0].organisationkey)),
    ]);
  return {
    kind: "table",
    title: "Schools, lowest attendance first",
    caption: new Set(weeks.values()).size > 1 ? "The schools do not all have marks for the same weeks." : undefined,
    columns: [
      "School",
      "Attendance",
      "Authorised absence",
      "Unauthorised absence",
      "Persistently absent",
      "Pupils",
      "Weeks",
    ],
    rows,
  };
}
