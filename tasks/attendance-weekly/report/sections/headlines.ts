import { type Block, type Figure, type Section, percent, plural, whole } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { YEAR_OF_DAYS, shortDate } from "../dates.ts";
import {
  type Rate,
  absentees,
  authorisedRate,
  describeMeasure,
  everyone,
  hasShowableWeek,
  measureFor,
  unauthorisedRate,
} from "../rates.ts";
import type { Count, Week } from "../rows.ts";
import { type View, bySchool, headcount, isWholeYear, mondaysOf, nounFor, prose, schoolsIn } from "../view.ts";
import { agesOutsideCensus } from "./persistent.ts";

/** The weeks that a school had in both years. */
interface Paired {
  now: Week[];
  before: Week[];
}

export function headlines(view: View): Section {
  const { now, year, mondays } = view;
  const pairs = paired(view);
  const groups = everyone(now);
  const compared = (label: string, rate: Rate, better: 1 | -1, like = rate): Figure => ({
    label,
    value: percent(rate(now.weeks)),
    ...(rate(now.weeks) === null
      ? { detail: "Not known from this export" }
      : change(view, rate(now.weeks), pairs && [like(pairs.before), like(pairs.now)], pairs, better)),
  });
  const figures = [
    compared("Attendance", measureFor(now.weeks), 1, pairs && measureFor([...pairs.now, ...pairs.before])),
    compared("Authorised absence", authorisedRate, -1),
    compared("Unauthorised absence", unauthorisedRate, -1),
    persistent(view),
  ];
  const [first, last] = [mondays[0], mondays.at(-1)!].map(shortDate);
  const span = mondays.length === 1 ? `in the week of ${first}` : `from the week of ${first} up to the week of ${last}`;
  const sentences = [
    `${headcount(groups)} in ${year}, ${span}.`,
    nounFor(groups) !== "pupil" && "A pupil who moved between the trust’s schools counts once at each.",
    describeMeasure(now.weeks),
  ];
  const texts = [comparisonNote(view, pairs), trustNote(view), prose(...sentences)];
  return {
    heading: "At a glance",
    blocks: [{ kind: "figures", figures }, ...texts.flatMap((text): Block[] => (text ? [{ kind: "text", text }] : []))],
  };
}

/** Autumn is compared with autumn, and a school with itself. */
function paired({ now, before }: View): Paired | undefined {
  const matching = (weeks: Week[], others: Week[], shift: number): Week[] => {
    const taught = new Set(others.map((week) => `${week.week_start + shift} ${week.organisationkey}`));
    return weeks.filter((week) => taught.has(`${week.week_start} ${week.organisationkey}`));
  };
  const pairs = {
    now: matching(now.weeks, before.weeks, YEAR_OF_DAYS),
    before: matching(before.weeks, now.weeks, -YEAR_OF_DAYS),
  };
  return hasShowableWeek(pairs.now) && hasShowableWeek(pairs.before) ? pairs : undefined;
}

function change(
  view: View,
  headline: Count,
  rates: Count[] | undefined,
  pairs: Paired | undefined,
  better: 1 | -1,
): Pick<Figure, "detail" | "tone"> {
  const [earlier, current] = rates ?? [null, null];
  if (!pairs || earlier === null || current === null) return { detail: "Nothing to compare with" };
  const step = Math.sign(Number(current.toFixed(1)) - Number(earlier.toFixed(1)));
  const tone = step === 0 ? undefined : step === better ? "good" : "bad";
  const moved = `${step > 0 ? "▲ Up" : "▼ Down"} from ${percent(earlier)}`;
  const shared = bySchool(pairs.now).length;
  const isSameSchools = [view.now, view.before].every(({ weeks }) => bySchool(weeks).length === shared);
  if (isSameSchools && percent(current) === percent(headline))
    return { tone, detail: tone ? `${moved} last year` : "The same as last year" };
  const where = isSameSchools
    ? "in the weeks that both years have"
    : `at the ${plural(shared, "school")} in both years`;
  return { tone, detail: `${tone ? `${moved} to` : "Unchanged at"} ${percent(current)} ${where}` };
}

function comparisonNote({ now, before, yearBefore, mondays }: View, pairs: Paired | undefined): string | undefined {
  if (before.weeks.length === 0) return undefined;
  if (!pairs) return `${yearBefore} has no figures for the same schools and weeks, so nothing is compared with it.`;
  const [then, current, shared] = [before.weeks, now.weeks, pairs.now].map((weeks) => bySchool(weeks).length);
  const weeks = mondaysOf(pairs.now).length;
  const span =
    pairs.now.length === now.weeks.length
      ? `the same weeks of ${yearBefore}`
      : `the ${weeks < mondays.length ? plural(weeks, "week") : "weeks"} with marks in both this year and ${yearBefore}`;
  if (then === shared && current === shared) return `The comparison with last year is of ${span}.`;
  return `Last year had ${plural(then, "school")} and this year has ${plural(current, "school")}. The comparison is of only the ${plural(shared, "school")} in both years, over ${span}.`;
}

/** A few days off make a persistent absentee in autumn, so only whole years of the same schools are compared. */
function persistent(view: View): Figure {
  const { now, before, yearBefore } = view;
  const label = "Persistently absent";
  const { count, of, rate } = absentees(everyone(now), "persistent_absentees");
  if (rate === null) return { label, value: percent(rate), detail: "Not known, or too few pupils assessed" };
  const isWhole = isWholeYear(now.weeks);
  const isAlike = isWhole && isWholeYear(before.weeks) && schoolsIn(now.weeks) === schoolsIn(before.weeks);
  const lastYear = isAlike ? absentees(everyone(before), "persistent_absentees").rate : null;
  const ages = agesOutsideCensus(view);
  const detail = `${whole(count)} of ${plural(of, nounFor(everyone(now)))}${ages.length > 0 ? `, including ${listOf(ages)}` : ""}.`;
  const against = !isWhole ? " Part year." : lastYear === null ? "" : ` ${percent(lastYear)} in ${yearBefore}.`;
  return { label, value: percent(rate), detail: detail + against };
}

function trustNote({ trust }: View): string | undefined {
  if (!trust) return undefined;
  const rates: [string, Count][] = [
    ["attendance", measureFor(trust.groups)(trust.groups)],
    ["authorised absence", authorisedRate(trust.groups)],
    ["unauthorised absence", unauthorisedRate(trust.groups)],
    ["persistent absence", absentees(trust.groups, "persistent_absentees").rate],
  ];
  const known = rates.flatMap(([name, rate]) => (rate === null ? [] : `${name} ${percent(rate)}`));
  return `The whole trust, with ${headcount(trust.groups)}: ${listOf(known)}.`;
}
