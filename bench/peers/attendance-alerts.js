// The five alerts of docs/alerts.md for one school, from the tables that attendance-facts.js has made of it.

const rule = (name, counts, isRaised, wording) => `
  SELECT pupil, '${name}' AS rule, count(*) AS sessions, min(day) AS first, max(day) AS last, count(*) || ${wording} AS explanation
  FROM absence WHERE ${counts} GROUP BY pupil HAVING ${isRaised}`;

const inPenaltyWeeks = "category = 'unauthorised' AND day >= penalty_from";
const unauthorised = "' unauthorised sessions in the last 10 school weeks'";

const RULES = [
  rule("penalty_threshold", inPenaltyWeeks, "sessions >= 10", unauthorised),
  rule("near_penalty_threshold", inPenaltyWeeks, "sessions BETWEEN 6 AND 9", unauthorised),
  rule("continuous_absence", "day > accounted_for", "count(DISTINCT day) >= 10", "' unauthorised sessions in a row'"),
  rule("long_illness", "mark IN ('I', 'I01', 'I02') AND day >= year_from", "sessions >= 30", "' sessions of illness'"),
  rule("reason_overdue", "mark = 'N' AND day >= year_from AND day < not_yet_due", "true", "' sessions still marked N'"),
];

export const alertsOf = `
  WITH school_day AS (SELECT DISTINCT half // 2 AS day, week, academic_year FROM half_day JOIN week ON week = half // 14),
  period AS MATERIALIZED (
    SELECT max(day) AS as_at, max(day, 6)[6] AS not_yet_due, max(DISTINCT week, 2)[-1] * 7 AS roll_from,
      max(DISTINCT week, 10)[-1] * 7 AS penalty_from,
      min(day) FILTER (academic_year = (SELECT max(academic_year) FROM school_day)) AS year_from
    FROM school_day),
  watched AS MATERIALIZED (
    FROM (SELECT pupil, max(if(digits & ${0x10001} = 1, half, 0)) // 2 AS accounted_for FROM counted GROUP BY pupil)
    JOIN pupil USING (pupil), period
    WHERE year_group::TEXT NOT IN ('N1', 'N2', 'Y12', 'Y13', 'Y14') AND coalesce(left_on >= date_of(as_at), true)
      AND pupil IN (
        SELECT pupil FROM counted SEMI JOIN (FROM school_day, period WHERE day >= roll_from) ON day = half // 2
        WHERE half >= 2 * (SELECT roll_from FROM period))),
  absence AS MATERIALIZED (
    SELECT *, half // 2 AS day FROM missed JOIN watched USING (pupil)
    WHERE category <> 'late' AND day >= least(year_from, penalty_from, accounted_for))
  SELECT studentkey, year_group, rule, date_of(as_at) AS as_at, sessions, date_of(first) AS first_date, date_of(last) AS last_date, explanation
  FROM (${RULES.join(" UNION ALL ")}) JOIN watched USING (pupil)`;
