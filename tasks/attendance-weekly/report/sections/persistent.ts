import { type Block, type Figure, type Section, groupRows, percent, plural, share, total, whole } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { ABSENCE_BANDS } from "../../bands.ts";
import { UNKNOWN } from "../../year-groups.ts";
import { type Absentees, SMALLEST_GROUP, absentees, everyone, knowsKinds } from "../rates.ts";
import type { Alike } from "../rows.ts";
import { type View, bySchool, isWholeYear, nounFor, isRelabelled, prose, schoolsIn } from "../view.ts";

const THRESHOLD = 10;
/** How many points either side of it count as close. */
const CLOSE = 2;

/** The DfE's census is of ages 5 to 15. */
const OUTSIDE_CENSUS = { nursery: ["N1", "N2"], Reception: ["R"], "sixth form": ["Y12", "Y13", "Y14"] };

const pupilsIn = (rows: Alike[]): number => total(rows, (row) => row.pupils)!;
const assessed = ({ now }: View): Alike[] => now.alike.filter((row) => row.is_persistent_absentee !== null);

export const agesOutsideCensus = (view: View): string[] =>
  Object.entries(OUTSIDE_CENSUS).flatMap(([name, groups]) =>
    assessed(view).some((row) => groups.includes(row.year_group)) ? name : [],
  );

export function whoIsAssessed(view: View): string {
  const { now, run, year, nameOf } = view;
  const unknown = bySchool(everyone(now)).flatMap((groups) => (knowsKinds(groups) ? [] : nameOf(groups[0])));
  const ages = agesOutsideCensus(view);
  const [inside, outside] = [false, true].map((wanted) =>
    assessed(view).filter(
      (row) => [UNKNOWN, ...Object.values(OUTSIDE_CENSUS).flat()].includes(row.year_group) === wanted,
    ),
  );
  const canSplit =
    ages.length > 0 && !isRelabelled(view) && [inside, outside].every((rows) => pupilsIn(rows) >= SMALLEST_GROUP);
  const sentences = [
    "A pupil is persistently absent after missing 10% or more of their possible sessions, and severely absent at 50% or more.",
    run.params.persistentAbsenceScope === "Y1-Y11"
      ? "Only pupils in Y1 to Y11 are assessed, which is close to the ages 5 to 15 of national figures."
      : `Every pupil with a possible session is assessed${ages.length > 0 ? `, so this includes ${listOf(ages)}` : ", whatever their age"}. National figures cover only ages 5 to 15.`,
    canSplit &&
      `In Y1 to Y11 alone it is ${percent(share(pupilsIn(inside.filter((row) => row.is_persistent_absentee)), pupilsIn(inside)))}.`,
    isRelabelled(view) && `Year groups here are pupils’ latest, not those of ${year}.`,
    unknown.length > 0 && `It is not known for ${listOf(unknown)}: the export does not say what kind each absence was.`,
    !isWholeYear(now.weeks) &&
      `This is part of a year, in which a few days count for more, so it is not set against whole years.`,
  ];
  return prose(...sentences);
}

export function persistentAbsence(view: View): Section {
  const blocks: Block[] = [{ kind: "text", text: whoIsAssessed(view) }];
  if (pupilsIn(assessed(view)) >= SMALLEST_GROUP) blocks.push(tiles(view), ...bands(view));
  return { heading: "Persistent absence", blocks: [...blocks, ...wholeYears(view)] };
}

const banded = (view: View): Alike[] => assessed(view).filter((row) => row.absence_band);

function tiles(view: View): Block {
  const groups = everyone(view.now);
  const noun = nounFor(groups);
  const figure = (label: string, kind: Absentees): Figure => {
    const { count, of, rate } = absentees(groups, kind);
    return { label, value: percent(rate), detail: `${whole(count)} of ${plural(of, noun)}` };
  };
  const near = (label: string, from: number): Figure => ({
    label,
    value: whole(pupilsIn(banded(view).filter(({ points }) => points! >= from && points! < from + CLOSE))),
    detail: `Missed ${from}% to under ${from + CLOSE}%`,
  });
  const close =
    pupilsIn(banded(view)) >= SMALLEST_GROUP
      ? [near("Just under 10%", THRESHOLD - CLOSE), near("Just over 10%", THRESHOLD)]
      : [];
  return {
    kind: "figures",
    figures: [figure("Persistent", "persistent_absentees"), figure("Severe", "severe_absentees"), ...close],
  };
}

function bands(view: View): Block[] {
  if (pupilsIn(banded(view)) < SMALLEST_GROUP) {
    const text = "Too few pupils have had 20 possible sessions to be shown by absence band.";
    return view.has("dim_pupil") ? [{ kind: "text", text }] : [];
  }
  const byBand = groupRows(banded(view), (row) => row.absence_band);
  const left = pupilsIn(assessed(view)) - pupilsIn(banded(view));
  const noun = nounFor(everyone(view.now));
  const name = noun === "pupil" ? "Pupils" : "Enrolments";
  return [
    {
      kind: "horizontal-bar",
      title: `${name} by absence band`,
      caption: `The share of sessions missed. Blue is persistent absence.${left > 0 ? ` Left out, with fewer than 20 possible sessions: ${plural(left, noun)}.` : ""}`,
      labelHeading: "Sessions missed",
      labels: [...ABSENCE_BANDS],
      series: [{ name, values: ABSENCE_BANDS.map((band) => pupilsIn(byBand.get(band) ?? [])) }],
      highlight: ABSENCE_BANDS.flatMap((band, i) => (parseInt(band, 10) >= THRESHOLD ? i : [])),
    },
  ];
}

function wholeYears({ all }: View): Block[] {
  const weeks = groupRows(all.weeks, (week) => week.academic_year);
  const years = [...groupRows(everyone(all), (group) => group.academic_year)]
    .filter(([year]) => isWholeYear(weeks.get(year) ?? []))
    .sort(([a], [b]) => (a < b ? -1 : 1));
  if (years.length < 2) return [];
  const differ = new Set(years.map(([, groups]) => schoolsIn(groups))).size > 1;
  const rates = (kind: Absentees): (number | null)[] => years.map(([, groups]) => absentees(groups, kind).rate);
  return [
    {
      kind: "bar",
      title: "Persistent and severe absence, by year",
      caption: `Whole years only.${differ ? " They are not all of the same schools." : ""}`,
      unit: "%",
      labelHeading: "Year",
      labels: years.map(([year, groups]) => (differ ? `${year} (${plural(groups.length, "school")})` : year)),
      series: [
        { name: "Persistent", values: rates("persistent_absentees") },
        { name: "Severe", values: rates("severe_absentees") },
      ],
    },
  ];
}
