import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { packRows, unpackRows } from "rollcall-etl";
import { expect, test } from "vitest";
import { scratch, write } from "../support/cli.ts";
import { quote, sql } from "../support/duck.ts";
import { FLAG_COLUMNS } from "../support/trust.ts";
import { file } from "./arbitrary.ts";
import { count } from "./support.ts";

/** The counting rules again, in SQL and with nothing shared. */
const oracle = (files) => `
  WITH raw AS (FROM read_csv([${files.map(quote)}], all_varchar = true)),
  believed AS (
    SELECT * EXCLUDE (${FLAG_COLUMNS}), ${FLAG_COLUMNS.split(",").map((flag) => `if(is_absurd AND is_known, NULL, ${flag}) AS ${flag}`)}
    FROM (SELECT *, is_present = '1' AND is_auth_abs = '1' AS is_absurd, coalesce(Mark <> '?', false) AS is_known FROM raw)
    WHERE is_known OR is_absurd IS NOT TRUE),
  filled AS (
    SELECT organisationkey, studentkey, try_cast("Date" AS DATE) AS day, Session, Mark,
      coalesce(is_possible::INT, CASE WHEN Mark IN ('/', 'L', 'V', 'I', 'O') THEN 1 WHEN Mark = '#' THEN 0 END) AS possible,
      coalesce(is_present::INT, CASE WHEN Mark IN ('/', 'L') THEN 1 WHEN Mark IN ('V', 'I', 'O', '#') THEN 0 END) AS present,
      coalesce(is_aea::INT, (Mark = 'V')::INT, 0) AS activity, coalesce(is_auth_abs::INT, (Mark = 'I')::INT, 0) AS authorised,
      coalesce(is_unauth_abs::INT, (Mark = 'O' AND is_auth_abs IS DISTINCT FROM '1')::INT, 0) AS unauthorised, coalesce(is_late_L::INT, (Mark = 'L')::INT, 0) AS late
    FROM believed),
  versions AS (
    SELECT DISTINCT * FROM filled
    WHERE organisationkey IS NOT NULL AND studentkey IS NOT NULL AND day IS NOT NULL AND Session IN ('AM', 'PM')
      AND possible IN (0, 1) AND present IN (0, 1) AND present <= possible),
  counted AS (
    SELECT *, year(date_trunc('week', day)::DATE + 4 - INTERVAL 7 MONTH) AS starts FROM versions
    QUALIFY count(*) OVER (PARTITION BY organisationkey, studentkey, day, Session) = 1)
  SELECT organisationkey, CASE studentkey WHEN 'p3' THEN 'Y8' WHEN 'ghost' THEN 'Unknown' ELSE 'Y7' END AS year_group,
    date_trunc('week', day)::DATE AS week_start, isoyear(day) AS iso_year, week(day) AS iso_week,
    starts || '-' || (starts + 1) % 100 AS academic_year,
    count(DISTINCT studentkey) AS pupils, sum(possible) AS total_possible, sum(present) AS total_present,
    sum(activity) AS total_approved_activity, sum(authorised) AS total_authorised, sum(unauthorised) AS total_unauthorised,
    sum(late) AS total_late, 100 * total_present / nullif(total_possible, 0) AS attendance_percentage,
    100 * (total_possible - total_authorised - total_unauthorised) / nullif(total_possible, 0) AS dfe_attendance_percentage
  FROM counted GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 1, 2, 3`;

async function asParquet(original) {
  const typed = FLAG_COLUMNS.split(",").map((flag) => `${flag}::DOUBLE AS ${flag}`);
  const target = `${original}.parquet`;
  await sql(
    `COPY (SELECT * REPLACE (${typed}) FROM read_csv(${quote(original)}, all_varchar = true)) TO ${quote(target)}`,
  );
  return readFileSync(target);
}

test("the weekly table is what an independent DuckDB query gives, from any mix of CSV and Parquet", async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(file, fc.boolean()), { minLength: 1, maxLength: 3 }),
    async (files) => {
      const originals = files.map(([text]) => join(write(scratch(), { "rows.csv": text }), "rows.csv"));
      const parts = files.map(async ([text, isParquet], i) => [
        `fact_AttendanceSession/part=${i}/rows.${isParquet ? "parquet" : "csv"}`,
        isParquet ? await asParquet(originals[i]) : text,
      ]);
      const run = await count(Object.fromEntries(await Promise.all(parts)), { maxQuarantinePercent: "100" });
      expect(run.table("fact_attendance_weekly")).toMatchObject(await sql(oracle(originals)));
      expect(run.counts["rows read"]).toBe(files.reduce((sum, [text]) => sum + text.split("\n").length - 2, 0));
      expect(run.table("attendance_quarantine")).toHaveLength(run.counts.quarantined);
    },
  );
  await fc.assert(property, { seed: 20_240_912, numRuns: 10, endOnFailure: true });
});

test("codes stay distinct past the sizes of their compact forms", async () => {
  const keys = Array.from({ length: 70_000 }, (_, i) => i);
  const column = { codes: Uint32Array.from(keys), values: keys, asRead: keys };
  const batch = { file: "f", rowNumbers: column.codes, columns: { a: column, b: column, c: column } };
  const fields = { all: { columns: ["a", "b", "c"], describe: ({ values }) => values.c } };
  const packed = await packRows({ coded: () => [batch] }, "none", () => fields);
  const { codes, records } = unpackRows(packed.get("")).fields.all;
  expect(Array.from(codes, (code) => records[code]).join()).toBe(keys.join());
});
