import { type Block, type Figure, type Section, distinct, groupRows, plural, total, whole } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { ALERT_CAVEAT, ALERT_RULES } from "../../alert-rules.ts";
import { dayOf, usualAcademicYear } from "../../dates.ts";
import { dateCell, longDate, mediumDate } from "../dates.ts";
import { SMALLEST_GROUP, everyone, isShowable } from "../rates.ts";
import type { Count, Standing } from "../rows.ts";
import { byName } from "../schools.ts";
import { type View, prose } from "../view.ts";

export const RULES = Object.entries(ALERT_RULES).map(([rule, about]) => ({ rule, ...about }));

const isJudged = (school: Standing, rule: string): boolean =>
  school.last_school_day !== null && !school.alerts_not_judged?.split(", ").includes(rule);

/** Null where the rule could not be judged. */
export const alertCount = ({ all }: View, school: Standing, rule: string): Count =>
  isJudged(school, rule)
    ? (all.alerts.find((row) => row.organisationkey === school.organisationkey && row.rule === rule)?.pupils ?? 0)
    : null;

/** A sentence for each school whose list is short of some rules, so that an empty list is not taken for good news. */
export function alertsNotJudged(standings: Standing[], nameOf: View["nameOf"]): string[] {
  return standings.flatMap((school) => {
    const titles = RULES.filter(({ rule }) => !isJudged(school, rule)).map(({ title }) => title.toLowerCase());
    if (titles.length === 0) return [];
    const which = titles.length === RULES.length ? "any alert" : `these alerts: ${titles.join("; ")}`;
    return school.last_school_day === null
      ? `${nameOf(school)} has no possible session, so no alert could be judged there.`
      : `For ${nameOf(school)} the export lacks the marks or flags to judge ${which}.`;
  });
}

/** Ten school weeks, with the holidays among them. */
const DAYS_LOOKED_BACK = 98;

/** Where an export starts after the period that a rule looks at, a low count is no good news either. */
export function shortRecords(standings: Standing[], nameOf: View["nameOf"]): string[] {
  const isShort = ({ first_school_day: first, last_school_day: last }: Standing): boolean =>
    first !== null && (last! - first < DAYS_LOOKED_BACK || first > dayOf(`${usualAcademicYear(last!)}-09-21`));
  return [...groupRows(standings.filter(isShort), (school) => school.first_school_day!)].map(
    ([first, schools]) =>
      `Marks begin on ${longDate(first)}${standings.length > 1 ? ` at ${listOf(schools.map(nameOf))}` : ""}, so any earlier absences are not counted.`,
  );
}

export function asAt(standings: Standing[]): string | undefined {
  const days = distinct(
    standings.flatMap((school) => school.last_school_day ?? []),
    (day) => day,
  );
  if (days.length === 0) return undefined;
  return `As at ${days.length === 1 ? longDate(days[0]) : "each school’s last school day"}, for pupils on roll.`;
}

/** Alerts are of now, so only the latest year has them. */
export function alerts(view: View): Section | undefined {
  const { has, all, year, nameOf } = view;
  if (!has("attendance_alerts") || all.weeks.some((week) => week.academic_year > year)) return undefined;
  const isLarge = ({ organisationkey }: Standing): boolean => {
    const years = everyone(all).filter((group) => group.organisationkey === organisationkey);
    return isShowable(years.sort((a, b) => byName(a.academic_year, b.academic_year)).slice(-1));
  };
  const standings = [...all.standings].sort((a, b) => byName(nameOf(a), nameOf(b)));
  const schools = standings.filter(isLarge);
  const small = standings.filter((school) => !isLarge(school) && school.last_school_day !== null);
  const figures = RULES.map(({ rule, title, raisedWhen }): Figure => {
    const counts = schools.map((school) => alertCount(view, school, rule)).filter((count) => count !== null);
    const sum = total(counts, (count) => count);
    const isPartial = counts.length < schools.length;
    if (counts.length === 0 || (isPartial && sum === 0))
      return { label: title, value: "Not known", detail: raisedWhen };
    const where = isPartial ? `At ${counts.length} of ${plural(schools.length, "school")}. ` : "";
    return { label: title, value: whole(sum), detail: where + raisedWhen };
  });
  const table: Block = {
    kind: "table",
    title: "Pupils with each alert, by school",
    caption: schools.some((school) => school.alerts_not_judged) ? "A dash is not known." : undefined,
    columns: ["School", ...RULES.map(({ title }) => title), "As at"],
    rows: schools.map((school) => [
      nameOf(school),
      ...RULES.map(({ rule }) => whole(alertCount(view, school, rule))),
      dateCell(school.last_school_day!, mediumDate),
    ]),
  };
  const text = prose(
    asAt(schools),
    ...shortRecords(schools, nameOf),
    "Nursery and sixth form are left out, and a pupil may have several alerts. The workbook lists the pupils.",
    small.length > 0 && `Not counted here, with fewer than ${SMALLEST_GROUP} pupils: ${listOf(small.map(nameOf))}.`,
    ALERT_CAVEAT,
  );
  const unjudged = alertsNotJudged(standings, nameOf);
  const blocks: (Block | false)[] = [
    { kind: "text", text },
    unjudged.length > 0 && {
      kind: "notes",
      tone: "warning",
      title: "Not every alert could be judged",
      notes: unjudged,
    },
    { kind: "figures", figures },
    schools.length > 1 && table,
  ];
  return { heading: "Pupils who need attention", blocks: blocks.filter((block) => block !== false) };
}
