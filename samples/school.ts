// A model of a school's registers: absences that last for days, a few pupils who miss a great deal, and hard winters.
import { dayOf, isoWeekOf, mondayOf, usualAcademicYear } from "../tasks/attendance-weekly/dates.ts";
import { type Random, seeded } from "./random.ts";

export const FIRST_DAY = dayOf("2022-08-29");
export const DAYS = dayOf("2024-12-22") - FIRST_DAY + 1;
const LAST_YEAR = usualAcademicYear(FIRST_DAY + DAYS - 1);

/** Position 0 is a session for which the pupil was not on the roll. */
export const MARKS = ["", ..."# / \\ L V B P I I01 M C E O G U N X D -".split(" ")];
export const code = (mark: string): number => MARKS.indexOf(mark);

const HOLIDAY_WEEKS = new Set([1, 7, 14, 15, 22, 30, 31, 32, 33, 34, 35, 43, 52]);
export const isSchoolDay = (day: number): boolean =>
  day - mondayOf(day) < 5 && !HOLIDAY_WEEKS.has(isoWeekOf(mondayOf(day)).iso_week);

export interface Pupil {
  key: string;
  /** The academic year in which they were, or would have been, in Reception. */
  cohort: number;
  joined: number;
  left?: number;
  isFemale: boolean;
  hasFreeMeals: boolean;
  hasPremium: boolean;
  hasEal: boolean;
  sen: "N" | "K" | "E";
  /** Two for each day from `FIRST_DAY`, as positions in `MARKS`. */
  marks: Uint8Array;
}

export interface School {
  key: string;
  isPrimary: boolean;
  pupils: Pupil[];
}

export const yearGroupOn = (pupil: Pupil, day: number): number => usualAcademicYear(day) - pupil.cohort;

/** How likely an absence is to start on each day, against an average one. All of a trust's schools share this. */
export function pressures(seed: number): Float64Array {
  const random = seeded(seed);
  let wave = 0;
  return Float64Array.from({ length: DAYS }, (_, offset) => {
    const day = FIRST_DAY + offset;
    if (day === mondayOf(day)) wave = 0.5 * wave + 0.1 * random.normal();
    const week = isoWeekOf(mondayOf(day)).iso_week;
    const near = (peak: number, width: number): number =>
      Math.exp(-((Math.min(Math.abs(week - peak), 52 - Math.abs(week - peak)) / width) ** 2));
    const season = 0.85 + 0.45 * near(50, 3) + 0.25 * near(4, 5) + 0.25 * near(29, 2) - 0.25 * near(36, 2);
    const recovery = 1 + 0.06 * (LAST_YEAR - usualAcademicYear(day));
    return isSchoolDay(day) ? season * recovery * Math.exp(wave) * (day - mondayOf(day) === 4 ? 1.15 : 0.96) : 0;
  });
}

export function simulateSchool(seed: number, index: number, pupilsPerYear: number, isPrimary: boolean): School {
  const random = seeded(seed, index);
  const pressure = pressures(seed);
  const [lowest, highest] = isPrimary ? [0, 6] : [7, 11];
  const schoolEffect = (isPrimary ? 0.75 : 1) * Math.exp(0.1 * random.normal());
  const school: School = { key: random.uuid(), isPrimary, pupils: [] };
  for (let cohort = usualAcademicYear(FIRST_DAY) - highest; cohort <= LAST_YEAR - lowest; cohort++) {
    for (let i = 0; i < pupilsPerYear; i++) {
      const pupil = enrol(random, cohort, lowest, highest);
      const need =
        (pupil.hasFreeMeals ? 1.6 : 1) *
        { N: 1, K: 1.3, E: 1.6 }[pupil.sen] *
        (isPrimary ? 1 : 0.9 + 0.06 * (LAST_YEAR - 7 - cohort));
      const tendency = random() < 0.015 ? 25 : Math.exp(0.7 * random.normal());
      takeRegisters(random, pupil, pressure, 0.017 * schoolEffect * need * tendency);
      school.pupils.push(pupil);
    }
  }
  return school;
}

function enrol(random: Random, cohort: number, lowest: number, highest: number): Pupil {
  const [start, end] = [dayOf(`${cohort + lowest}-09-01`), dayOf(`${cohort + highest + 1}-07-19`)];
  const joined = start + (random() < 0.06 ? Math.floor(random() * 90) : 0);
  const leaves = random() < 0.04 ? Math.min(end, Math.max(joined, FIRST_DAY) + 60 + Math.floor(random() * DAYS)) : end;
  const poverty = random();
  return {
    key: random.uuid(),
    cohort,
    joined,
    left: leaves < FIRST_DAY + DAYS ? leaves : undefined,
    isFemale: random() < 0.49,
    hasFreeMeals: poverty < 0.25,
    hasPremium: poverty < 0.3,
    hasEal: random() < 0.2,
    sen: random() < 0.83 ? "N" : random() < 0.75 ? "K" : "E",
    marks: new Uint8Array(DAYS * 2),
  };
}

const SPELLS = ["I", "I", "I", "I", "I", "I", "I01", "C", "E", "O", "O", "G", "N"].map(code);
const ACTIVITIES = ["V", "V", "B", "P", "X", "D"].map(code);
const [HOLIDAY, MORNING, AFTERNOON, LATE, VERY_LATE, MEDICAL, ILL] = ["#", "/", "\\", "L", "U", "M", "I"].map(code);

function takeRegisters(
  random: Random,
  { marks, joined, left = Infinity }: Pupil,
  pressure: Float64Array,
  risk: number,
): void {
  let spell = 0;
  for (let offset = Math.max(0, joined - FIRST_DAY); offset < DAYS && FIRST_DAY + offset <= left; offset++) {
    let [morning, afternoon] = [HOLIDAY, HOLIDAY];
    if (pressure[offset] > 0) {
      if (spell && random() > 0.55) spell = 0;
      if (!spell && random() < risk * pressure[offset]) spell = random.pick(SPELLS);
      const chance = random();
      if (spell) morning = afternoon = spell;
      else if (chance < 0.012) morning = afternoon = random.pick(ACTIVITIES);
      else
        [morning, afternoon] = [
          chance < 0.018 ? MEDICAL : chance < 0.021 ? VERY_LATE : chance < 0.05 ? LATE : MORNING,
          AFTERNOON,
        ];
    }
    marks[offset * 2] = morning;
    marks[offset * 2 + 1] = afternoon;
  }
}

/** Makes pupils ill for the rest of a week, until that share of the group's sessions has been lost. */
export function plantOutbreak(random: Random, pupils: Pupil[], monday: number, points: number): void {
  const first = (monday - FIRST_DAY) * 2;
  const onRoll = pupils.filter(({ marks }) => marks[first] !== 0);
  for (let owed = Math.ceil((onRoll.length * 10 * points) / 100); owed > 0;) {
    const { marks } = random.pick(onRoll);
    for (let session = first + 2 * Math.floor(random() * 4); session < first + 10 && owed > 0; session++) {
      if (![MORNING, AFTERNOON, LATE].includes(marks[session])) continue;
      marks[session] = ILL;
      owed--;
    }
  }
}
