// Plants drops in simulated registers and counts how many the anomaly model finds, and how much else it flags.
import { frameOf, groupRows, recordsOf } from "rollcall-etl";
import { seeded } from "../samples/random.ts";
import {
  DAYS,
  FIRST_DAY,
  MARKS,
  type Pupil,
  isSchoolDay,
  plantOutbreak,
  simulateSchool,
  yearGroupOn,
} from "../samples/school.ts";
import { findAnomalies } from "../tasks/attendance-weekly/summarise/anomalies.ts";
import { usualAcademicYear } from "../tasks/attendance-weekly/dates.ts";
import { flagsOfMark } from "../tasks/attendance-weekly/marks.ts";

export type Trial = Record<"planted" | "found" | "ordinary" | "falselyFlagged" | "holidaysFlagged", number>;

const FLAGS_OF = MARKS.map((mark) => flagsOfMark(mark) ?? []);

export function plantAndFind(seed: number, { schools = 4, pupilsPerYear = 105, points = 8 } = {}): Trial {
  const random = seeded(seed, 99);
  const rows = Array.from({ length: schools }, (_, index) => {
    const { key, pupils } = simulateSchool(seed, index, pupilsPerYear, false);
    return Array.from({ length: DAYS / 7 }, (_, week) => FIRST_DAY + week * 7).flatMap((monday) => {
      const onRoll = pupils.filter(({ marks }) => marks[(monday - FIRST_DAY) * 2] !== 0);
      return [...groupRows(onRoll, (pupil) => yearGroupOn(pupil, monday + 4))].map(([year, group]) => {
        const isPlanted = isSchoolDay(monday) && group.length >= 100 && random() < 0.02;
        if (isPlanted) plantOutbreak(random, group, monday, points);
        const academic_year = String(usualAcademicYear(monday + 4));
        return {
          organisationkey: key,
          organisation_name: key,
          year_group: `Y${year}`,
          week_start: monday,
          academic_year,
          isPlanted,
          ...weekOf(group, monday),
        };
      });
    });
  }).flat();

  const types = {
    organisationkey: "text",
    organisation_name: "text",
    year_group: "text",
    week_start: "date",
    academic_year: "text",
    pupils: "integer",
    total_possible: "integer",
    attendance_percentage: "number",
    dfe_attendance_percentage: "number",
  } as const;
  const id = (row: (typeof rows)[number]): string => `${row.organisationkey} ${row.year_group} ${row.week_start}`;
  const flagged = new Set(recordsOf<(typeof rows)[number]>(findAnomalies(frameOf(types, rows))).map(id));
  const countFlagged = (some: typeof rows): number => some.filter((row) => flagged.has(id(row))).length;
  const planted = rows.filter((row) => row.isPlanted);
  const ordinary = rows.filter((row) => !row.isPlanted && row.total_possible > 0);
  return {
    planted: planted.length,
    found: countFlagged(planted),
    ordinary: ordinary.length,
    falselyFlagged: countFlagged(ordinary),
    holidaysFlagged: countFlagged(rows.filter((row) => row.total_possible === 0)),
  };
}

function weekOf(
  group: Pupil[],
  monday: number,
): { pupils: number; total_possible: number } & Record<
  "attendance_percentage" | "dfe_attendance_percentage",
  number | null
> {
  let [possible, present, absent] = [0, 0, 0];
  for (const { marks } of group) {
    for (const mark of marks.subarray((monday - FIRST_DAY) * 2, (monday - FIRST_DAY + 7) * 2)) {
      const [isPossible = 0, isPresent = 0, , isAuthorised = 0, isUnauthorised = 0] = FLAGS_OF[mark];
      possible += isPossible;
      present += isPresent;
      absent += isAuthorised + isUnauthorised;
    }
  }
  const rate = (sessions: number): number | null => (possible > 0 ? (100 * sessions) / possible : null);
  return {
    pupils: group.length,
    total_possible: possible,
    attendance_percentage: rate(present),
    dfe_attendance_percentage: rate(possible - absent),
  };
}

export function sumTrials(trials: Trial[]): Trial {
  const keys = Object.keys(trials[0]) as (keyof Trial)[];
  return Object.fromEntries(keys.map((key) => [key, trials.reduce((sum, trial) => sum + trial[key], 0)])) as Trial;
}
