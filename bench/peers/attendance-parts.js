// What the attendance peers have in common.
import { readdirSync } from "node:fs";
import { quote } from "./duck.js";

export const [data, out] = process.argv.slice(2);

export const parquet = (path, withFolders = false) =>
  `read_parquet(${quote(`${data}/${path}/*.parquet`)}, hive_partitioning = ${withFolders})`;
export const calendar = `read_csv(${quote(`${data}/dim_Date.csv`)})`;

/** Each school's key, and the folder that is trusted to hold all its sessions and no others. */
export const schools = () =>
  readdirSync(`${data}/fact_AttendanceSession`)
    .filter((name) => name.includes("="))
    .map((folder) => ({ key: quote(folder.split("=")[1]), folder }));

// The flags are the digits of one number, so that adding two sessions adds all six: 16 is more than a week can hold.
export const FLAGS = {
  possible: "is_possible",
  present: "is_present",
  approved_activity: "is_aea",
  authorised: "is_auth_abs",
  unauthorised: "is_unauth_abs",
  late: "is_late_L",
};
export const TOTALS = Object.keys(FLAGS).map((name) => `total_${name}`);

const among = (marks) => `Mark IN (${marks.split(" ").map(quote)})`;
const fromFlags = Object.values(FLAGS)
  .map((flag, i) => `${16 ** i} * ${flag}`)
  .join(" + ");
const fromMark = `CASE WHEN ${among("/ \\")} THEN ${0x11} WHEN Mark = 'L' THEN ${0x100011} WHEN ${among("B K P V W J")} THEN ${0x101}
  WHEN ${among("C C1 C2 E I J1 M R S T H F I01 I02")} THEN ${0x1001} WHEN ${among("G N O U")} THEN ${0x10001}
  WHEN regexp_full_match(Mark, '[DQXYZ#-]|Y[1-7]|X0[1-9]') THEN 0 END`;

export const digits = `coalesce((${fromFlags})::UINTEGER, (${fromMark})::UINTEGER)`;
export const sumsOfDigits = TOTALS.map((total, i) => `sum(digits >> ${4 * i} & 15)::INT AS ${total}`);

export const spelling = "if(Year_Group IN ('', 'None', 'nan') IS NOT FALSE, Current_NC_Year, Year_Group)";
export const yearGroup = "if(spelling = 'R', 'R', 'Y' || regexp_extract(spelling, '\\d+')::INT)";

export const rates = `100 * total_present / nullif(total_possible, 0) AS attendance_percentage,
  100 * (total_possible - total_authorised - total_unauthorised) / nullif(total_possible, 0) AS dfe_attendance_percentage`;

/** For the peers that make the weekly table alone. A key is a pupil's hash, then a half day. */
export const weeklyAlone = {
  start: `
    SET preserve_insertion_order = false;
    CREATE TABLE pupil AS
      SELECT hash(studentkey) >> 20 AS pupil, partitionkey AS school, any_value(${yearGroup}) AS year_group
      FROM (SELECT studentkey, partitionkey, ${spelling} AS spelling FROM ${parquet("dim_StudentExtended/*", true)})
      GROUP BY ALL;
    CREATE TABLE weekly (organisationkey TEXT, year_group TEXT, week_start DATE, pupils BIGINT, ${TOTALS.map((total) => `${total} BIGINT`)})`,
  marks: `(hash(studentkey) >> 20 << 20)::UBIGINT + (("Date"::DATE - DATE '1900-01-01') * 2 + (Session = 'PM')::INT)::UBIGINT AS key,
    (hash(Mark) >> 56 << 24)::UINTEGER + ${digits} AS meaning`,
  // A school at a time keeps the table of sessions in the processor's cache.
  add: (school, marked) => `
    INSERT INTO weekly
    WITH marked AS (${marked}),
    agreed AS (SELECT key, min(meaning) & ${0xffffff}::UINTEGER AS digits FROM marked GROUP BY key HAVING min(meaning) = max(meaning)),
    pupil_week AS (SELECT key >> 20 AS pupil, (key & ${0xfffff}::UBIGINT)::INT // 14 AS week, sum(digits::INT)::INT AS digits FROM agreed GROUP BY ALL)
    SELECT ${school}, coalesce(year_group, 'Unknown'), DATE '1900-01-01' + week * 7, count(*), ${sumsOfDigits}
    FROM pupil_week LEFT JOIN (FROM pupil WHERE school = ${school}::TEXT) USING (pupil) GROUP BY 1, 2, 3`,
};

export const writeWeekly = `COPY (
  SELECT weekly.*, Organisation_Name AS organisation_name, isoyear(week_start) AS iso_year, week(week_start) AS iso_week, TermSession AS term,
    left(AcademicYear, 4) || '-' || right(AcademicYear, 2) AS academic_year, ${rates}
  FROM weekly LEFT JOIN ${parquet("dim_Organisation/*")} USING (organisationkey)
  LEFT JOIN ${calendar} calendar ON strptime(DateKey::TEXT, '%Y%m%d')::DATE = week_start + 4
) TO ${quote(`${out}/fact_attendance_weekly.parquet`)}`;
