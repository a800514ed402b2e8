// usage: attendance-facts.js DATA OUT. The six fact tables and the alerts, tuned for a folder of Parquet files for each school.
import { mkdirSync } from "node:fs";
import { alertsOf } from "./attendance-alerts.js";
import {
  TOTALS,
  calendar,
  digits,
  out,
  parquet,
  rates,
  schools,
  spelling,
  sumsOfDigits,
  writeWeekly,
  yearGroup,
} from "./attendance-parts.js";
import { quote, sql } from "./duck.js";

const MARKS = "/ \\ L B K P V W J C C1 C2 E I J1 M R S T H F I01 I02 G N O U D Q X Y Z # -".split(" ");
const CHARACTERISTICS = ["sex", "free_school_meals", "pupil_premium", "sen", "eal"];
const sums = TOTALS.map((total) => `sum(${total})::INT AS ${total}`);
const yesOrNo = (column) => `CASE ${column} WHEN 'True' THEN 'Yes' WHEN 'False' THEN 'No' END`;
const write = (table, rows) => `COPY (${rows}) TO ${quote(`${out}/${table}.parquet`)}`;

// Time is counted in half days from a Monday, so 14 of them are a week.
await sql(`
  SET preserve_insertion_order = false;
  SET perfect_ht_threshold = 20;
  CREATE TYPE mark AS ENUM (${MARKS.map(quote)});
  CREATE TYPE category AS ENUM ('authorised', 'unauthorised', 'late');
  CREATE TYPE session AS ENUM ('AM', 'PM');
  CREATE MACRO date_of(day) AS DATE '1990-01-01' + day::INT;
  CREATE MACRO session_of(half) AS if(half & 1 = 1, 'PM'::session, 'AM'::session);
  CREATE TABLE school AS SELECT organisationkey, Organisation_Name AS organisation_name FROM ${parquet("dim_Organisation/*")};
  CREATE TABLE week AS
    SELECT (day // 7)::USMALLINT AS week, left(AcademicYear, 4) || '-' || right(AcademicYear, 2) AS academic_year
    FROM (SELECT *, strptime(DateKey::TEXT, '%Y%m%d')::DATE - date_of(0) AS day FROM ${calendar}) WHERE day >= 0 AND day % 7 = 4;
  CREATE TABLE described AS
    SELECT DISTINCT ON (studentkey) studentkey, ${yearGroup} AS year_group, try_cast(Leaving_Date AS DATE) AS left_on,
      CASE Sex WHEN 'FEMALE' THEN 'Female' WHEN 'MALE' THEN 'Male' END AS sex,
      ${yesOrNo("Free_School_Meals")} AS free_school_meals, ${yesOrNo("Pupil_Premium_Indicator")} AS pupil_premium,
      CASE WHEN SEN_Status = 'N' THEN 'No' WHEN SEN_Status IN ('K', 'E') THEN 'Yes' END AS sen,
      ${yesOrNo("English_As_Additional_Language")} AS eal
    FROM (SELECT *, ${spelling} AS spelling FROM ${parquet("dim_StudentExtended/*")})
    LEFT JOIN ${parquet("dim_Student/*")} USING (studentkey);
  CREATE TYPE year_group AS ENUM (SELECT DISTINCT year_group FROM described WHERE year_group NOTNULL UNION SELECT 'Unknown')`);

/** One school's sessions as small integers, which DuckDB groups and joins by position with no hashing. */
const settle = (sessions) => `
  CREATE OR REPLACE TYPE student AS ENUM (SELECT DISTINCT studentkey FROM ${sessions});
  CREATE OR REPLACE TABLE pupil AS
    SELECT enum_code(studentkey::student)::USMALLINT AS pupil, * REPLACE (coalesce(year_group, 'Unknown')::year_group AS year_group)
    FROM (SELECT unnest(enum_range(NULL::student)) AS studentkey) LEFT JOIN described USING (studentkey);
  CREATE OR REPLACE TABLE counted AS
    SELECT (key >> 16)::USMALLINT AS pupil, (key & 65535)::USMALLINT AS half, (meaning >> 24)::UTINYINT AS code, (meaning & ${0xffffff})::INT AS digits
    FROM (
      SELECT key, min(meaning) AS meaning FROM (
        SELECT (enum_code(studentkey::student)::UINTEGER << 16) + (("Date"::DATE - date_of(0)) * 2 + (Session = 'PM')::INT)::UINTEGER AS key,
          (coalesce(enum_code(try_cast(Mark AS mark)), 255)::UINTEGER << 24) + ${digits} AS meaning
        FROM ${sessions})
      GROUP BY key HAVING min(meaning) = max(meaning));
  CREATE OR REPLACE TABLE pupil_week AS
    SELECT pupil, half // 14 AS week, sum(digits)::INT AS digits FROM counted GROUP BY ALL;
  CREATE OR REPLACE TABLE missed AS
    SELECT pupil, half, half // 14 AS week, enum_range(NULL::mark)[code + 1]::mark AS mark,
      CASE WHEN digits & ${0x1000} > 0 THEN 'authorised'::category WHEN digits & ${0x10000} > 0 THEN 'unauthorised'::category ELSE 'late'::category END AS category
    FROM counted WHERE digits >= ${0x1000};
  CREATE OR REPLACE TABLE half_day AS
    SELECT year_group, half, ${TOTALS.map((total, i) => `sum(sessions * (digits >> ${4 * i} & 1))::INT AS ${total}`)}
    FROM (SELECT year_group, half, digits, count(*) AS sessions FROM counted JOIN pupil USING (pupil) WHERE digits > 0 GROUP BY ALL)
    GROUP BY ALL`;

const gathered = {
  weekly: `SELECT year_group, date_of(week * 7) AS week_start, count(*) AS pupils, ${sumsOfDigits}
    FROM pupil_week JOIN pupil USING (pupil) GROUP BY year_group, week`,
  yearly: `SELECT * EXCLUDE (pupil, left_on)
    FROM (SELECT pupil, academic_year, ${sumsOfDigits} FROM pupil_week JOIN week USING (week) GROUP BY ALL) JOIN pupil USING (pupil)`,
  daily: `SELECT date_of(half // 2) AS date, session_of(half) AS session, * EXCLUDE (half, week) FROM half_day JOIN week ON week = half // 14`,
  reasons: `SELECT date_of(week * 7) AS week_start, * EXCLUDE (week)
    FROM (SELECT year_group, week, mark, category, count(*) AS sessions FROM missed JOIN pupil USING (pupil) GROUP BY ALL) JOIN week USING (week)`,
  alerts: alertsOf,
};

mkdirSync(`${out}/fact_attendance_absences`);
for (const [index, { key, folder }] of schools().entries()) {
  await sql(settle(parquet(`fact_AttendanceSession/${folder}`)));
  for (const [table, rows] of Object.entries(gathered))
    await sql(
      `${index ? `INSERT INTO ${table}` : `CREATE TABLE ${table} AS`} SELECT ${key} AS organisationkey, * FROM (${rows})`,
    );
  await sql(
    write(
      `fact_attendance_absences/${index}`,
      `
    SELECT ${key} AS organisationkey, studentkey, date_of(half // 2) AS date, session_of(half) AS session, mark, category, academic_year
    FROM missed JOIN pupil USING (pupil) JOIN week USING (week)`,
    ),
  );
}

const named = (rows) => `${rows} LEFT JOIN school USING (organisationkey)`;
await sql(`
  CREATE TABLE pupil_year AS
    SELECT * EXCLUDE (absent, band), ${rates},
      total_possible > 0 AND absent * 10 >= total_possible AS is_persistent_absentee,
      total_possible > 0 AND absent * 2 >= total_possible AS is_severe_absentee,
      CASE WHEN total_possible < 20 THEN NULL WHEN band >= 50 THEN '50%+' ELSE band || '-' || band + 5 || '%' END AS absence_band
    FROM ${named("(SELECT *, total_authorised + total_unauthorised AS absent, absent * 20 // total_possible * 5 AS band FROM yearly)")};
  ${writeWeekly};
  ${write("fact_attendance_pupil_year", `SELECT * EXCLUDE (${CHARACTERISTICS}) FROM pupil_year`)};
  ${write("fact_attendance_daily", `SELECT *, ${rates} FROM ${named("daily")}`)};
  ${write("fact_attendance_reasons", "FROM reasons")};
  ${write("attendance_alerts", `FROM ${named("alerts")}`)};
  ${write(
    "fact_attendance_groups",
    `
    SELECT *, ${rates}, 100 * persistent_absentees / nullif(pupils_assessed, 0) AS persistent_absence_percentage,
      100 * severe_absentees / nullif(pupils_assessed, 0) AS severe_absence_percentage
    FROM (
      SELECT organisationkey, organisation_name, academic_year, characteristic, coalesce(pupil_group, 'Unknown') AS pupil_group,
        count(*) AS pupils, ${sums}, count(*) FILTER (total_possible > 0) AS pupils_assessed,
        count(*) FILTER (is_persistent_absentee) AS persistent_absentees, count(*) FILTER (is_severe_absentee) AS severe_absentees
      FROM (SELECT *, 'All' AS "all" FROM pupil_year) UNPIVOT INCLUDE NULLS (pupil_group FOR characteristic IN ("all", ${CHARACTERISTICS}))
      GROUP BY ALL)`,
  )}`);
