// Everything in a synthetic trust's export but the sessions.
import { type DataFrame, frameOf } from "rollcall-etl";
import { dayOf, isoOf, isoWeekOf, usualAcademicYear } from "../tasks/attendance-weekly/dates.ts";
import { DAYS, FIRST_DAY, type Pupil, type School, isSchoolDay, pressures, yearGroupOn } from "./school.ts";

const NAMES = [
  "Alder Bank",
  "Birch Vale",
  "Cedar Grove",
  "Damson Hill",
  "Elm Park",
  "Fern Lea",
  "Gorse Moor",
  "Hazel Wood",
  "Ivy Lane",
];

const allText = (rows: Record<string, string | null>[]): DataFrame =>
  frameOf(Object.fromEntries(Object.keys(rows[0]).map((name) => [name, "text" as const])), rows);

export function organisationOf({ key, isPrimary }: School, index: number): DataFrame {
  const number = index < NAMES.length ? "" : ` ${Math.floor(index / NAMES.length) + 1}`;
  const name = `${NAMES[index % NAMES.length]} ${isPrimary ? "Primary" : "Academy"}${number}`;
  return allText([
    {
      organisationkey: key,
      Organisation_Name: name,
      Organisation_Type: isPrimary ? "PRIMARY" : "SECONDARY",
      URN: `${900_000 + index}`,
      LA_Code: "999",
    },
  ]);
}

export function studentsOf(pupils: Pupil[]): DataFrame {
  return allText(
    pupils.map((pupil, number) => ({
      studentkey: pupil.key,
      Forename: `Forename${number}`,
      Surname: `Surname${number}`,
      Sex: pupil.isFemale ? "FEMALE" : "MALE",
      Date_Of_Birth: `${pupil.cohort - 4}-01-01`,
      UPN: `Z999${String(number).padStart(9, "0")}`,
    })),
  );
}

export function extendedOf(pupils: Pupil[], index: number): DataFrame {
  const truth = (value: boolean): string => (value ? "True" : "False");
  const rows = pupils.map((pupil, number) => {
    const year = yearGroupOn(pupil, pupil.left ?? FIRST_DAY + DAYS - 1);
    const spelling = year === 0 ? "R" : [`${year}`, `Y${String(year).padStart(2, "0")}`, `Year ${year}`][index % 3];
    const missing = [null, "", "None", "nan"][number % 4];
    return {
      studentkey: pupil.key,
      Year_Group: pupil.left ? missing : spelling,
      Current_NC_Year: year === 0 ? "R" : `${year}`,
      Free_School_Meals: truth(pupil.hasFreeMeals),
      Pupil_Premium_Indicator: truth(pupil.hasPremium),
      SEN_Status: pupil.sen,
      English_As_Additional_Language: truth(pupil.hasEal),
      Admission_Date: `${isoOf(pupil.joined)} 00:00:00.000000`,
      Leaving_Date: pupil.left ? `${isoOf(pupil.left)} 00:00:00.000000` : missing,
      Is_Current: pupil.left ? "0" : "1",
      Postcode: "ZZ99 9ZZ",
    };
  });
  return allText([...rows, ...rows.filter((_, number) => number % 300 === 3)]);
}

export function calendarText(): string {
  const terms = [3, 3, 4, 5, 5, 6, 6, 1, 1, 1, 2, 2];
  const rows = Array.from({ length: dayOf("2026-08-01") - dayOf("2022-08-01") }, (_, offset) => {
    const day = dayOf("2022-08-01") + offset;
    const [year, month, date] = isoOf(day).split("-");
    const start = usualAcademicYear(day);
    return `${year}${month}${date},${date}/${month}/${year},${start}/${start + 1},Term ${terms[Number(month) - 1]}\n`;
  });
  return `DateKey,FullDate,AcademicYear,TermSession\n${rows.join("")}`;
}

/** Invented figures in the layout of the DfE's weekly file. They follow the same seasons as the schools. */
export function nationalText(seed: number): string {
  const pressure = pressures(seed);
  const usualAbsence = { Primary: 5.2, Secondary: 8.4, Special: 12.6 };
  const mondays = Array.from({ length: Math.floor(DAYS / 7) }, (_, week) => FIRST_DAY + 7 * week).filter(isSchoolDay);
  const rows = mondays.flatMap((monday) => {
    const { iso_year: year, iso_week: week } = isoWeekOf(monday);
    const season = (1 + pressure[monday - FIRST_DAY]) / 2;
    return Object.entries(usualAbsence).map(
      ([phase, absence]) =>
        `${year},Week ${week},National,"Invented, not England",${phase},${(100 - absence * season).toFixed(2)}\n`,
    );
  });
  return `time_period,time_identifier,geographic_level,country_name,education_phase,attendance_perc\n${rows.join("")}`;
}
