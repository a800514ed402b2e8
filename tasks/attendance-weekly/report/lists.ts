// Lists of pupils, for the workbook and the named questions. The HTML report never imports this file.
import { type DataFrame, type Expr, type Tables, frameOf, isAmong, pl } from "rollcall-etl";
import { UNKNOWN, YEAR_GROUPS } from "../year-groups.ts";
import type { School } from "./schools.ts";
import { RULES } from "./sections/alerts.ts";

export const PUPIL = ["organisationkey", "studentkey"];

/** Keeps the rows of these schools, and adds `school`, and `school_order` to sort by. */
export function ofSchools(rows: DataFrame, schools: School[]): DataFrame {
  const labels = schools.map(({ key, label }, order) => ({ organisationkey: key, school: label, school_order: order }));
  return rows.join(frameOf({ organisationkey: "text", school: "text", school_order: "integer" }, labels), {
    on: "organisationkey",
  });
}

/** Adds `year_order`, by which Y10 comes after Y9. */
export function withYearOrder(rows: DataFrame): DataFrame {
  const order = [...YEAR_GROUPS, UNKNOWN].map((year_group, year_order) => ({ year_group, year_order }));
  return rows.join(frameOf({ year_group: "text", year_order: "integer" }, order), { on: "year_group", how: "left" });
}

/** Each school's alerts rule by rule, most sessions first. `alert` is the rule in words. */
export function alertList(tables: Tables, schools: School[]): DataFrame {
  const rules = RULES.map(({ rule, title }, order) => ({ rule, alert: title, rule_order: order }));
  return ofSchools(tables("attendance_alerts"), schools)
    .join(frameOf({ rule: "text", alert: "text", rule_order: "integer" }, rules), { on: "rule" })
    .withColumns(pl.col("sessions").mul(-1).alias("most"))
    .sort(["school_order", "rule_order", "most", "studentkey"]);
}

export const withMeanings = (absences: DataFrame, tables: Tables): DataFrame =>
  absences.join(tables("dim_mark").select("mark", "meaning"), { on: "mark", how: "left" });

/** A row for each alert and each session that its rule counted. */
export function absencesBehind(alerts: DataFrame, tables: Tables): DataFrame {
  const isCounted = RULES.map(({ rule, marks }): Expr =>
    isAmong("rule", [rule]).and(marks ? isAmong("mark", [...marks]) : isAmong("category", ["unauthorised"])),
  ).reduce((any, each) => any.or(each));
  const absences = alerts
    .lazy()
    .join(tables("fact_attendance_absences").lazy(), { on: PUPIL })
    .filter(
      pl
        .col("date")
        .gtEq(pl.col("first_date"))
        .and(pl.col("date").ltEq(pl.col("last_date")))
        .and(isCounted),
    )
    .collectSync();
  return withMeanings(absences, tables).sort(["school_order", "rule_order", "most", "studentkey", "date", "session"]);
}
