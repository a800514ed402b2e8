import { type DataFrame, type Source, type SourceRecord, frameOf, groupRows, plural, readRecords } from "rollcall-etl";
import { isoOf, isoWeekOf, mondayOfIsoWeek } from "../dates.ts";
import { phaseOf } from "../spellings.ts";
import { textOf } from "./details.ts";
import type { Warn } from "./dimension.ts";

/** The national rate for each phase and week, from the DfE's weekly "Pupil attendance in schools". */
export async function readNational(source: Source, { warn }: Warn): Promise<DataFrame> {
  const records = await readRecords(source);
  const national = records.filter(
    ({ values }) => /^national$/i.test(String(values.geographic_level)) && phaseOf(textOf(values.education_phase)),
  );
  if (records.length > 0 && national.length === 0)
    warn(
      `${records[0].file} has no National rows for a phase, so no school is compared with England. Download the whole file.`,
    );
  const unreadable = national.filter((record) => weekOf(record) === null || !isRate(record.values.attendance_perc));
  if (unreadable.length > 0) {
    const [{ file, row }] = unreadable;
    warn(
      `dfe_weekly has ${plural(unreadable.length, "National row")} left out for want of a calendar year, a week and a percentage, as in ${file}, row ${row}.`,
    );
  }
  const rates = national
    .filter((record) => !unreadable.includes(record) && record.values.attendance_perc !== null)
    .map((record) => ({
      file: record.file,
      phase: phaseOf(textOf(record.values.education_phase)),
      week_start: weekOf(record)!,
      national_attendance_percentage: record.values.attendance_perc,
      national_area: textOf(record.values.country_name) ?? "England",
    }));

  const differ = (copies: typeof rates): boolean =>
    new Set(copies.map((rate) => rate.national_attendance_percentage)).size > 1;
  const weeks = [...groupRows(rates, ({ phase, week_start }) => `${phase} ${week_start}`).values()];
  const [disputed] = weeks.find(differ) ?? [];
  if (disputed) {
    warn(
      `dfe_weekly gives different rates for the week of ${isoOf(disputed.week_start)}. ` +
        "The file whose name sorts last was used, and a week that it gives twice was left out. Keep one file for each week.",
    );
  }
  const latest = weeks.map((copies) => copies.filter(({ file }) => file === copies.at(-1)!.file));
  return frameOf(
    { phase: "text", week_start: "date", national_attendance_percentage: "number", national_area: "text" },
    latest.filter((copies) => !differ(copies)).map(([rate]) => rate),
  );
}

/** The DfE leaves a rate out where it has none to give, which is no fault. */
const isRate = (value: unknown): boolean => value === null || (typeof value === "number" && value >= 0 && value <= 100);

function weekOf({ values: { time_period: year, time_identifier: label } }: SourceRecord): number | null {
  const week = Number(/^week ?(\d\d?)$/i.exec(String(label))?.[1]);
  if (typeof year !== "number" || year < 1990 || year > 2999) return null;
  const monday = mondayOfIsoWeek(year, week);
  return isoWeekOf(monday).iso_week === week ? monday : null;
}
