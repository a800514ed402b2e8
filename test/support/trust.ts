import { project } from "./cli.ts";

export const FLAG_COLUMNS = "is_possible,is_present,is_aea,is_auth_abs,is_unauth_abs,is_late_L";

export const csv = (header, rows) => `${[header, ...rows].join("\n")}\n`;

/** Rows of school, pupil, date, session and mark. */
export const sessions = (...rows) => csv("organisationkey,studentkey,Date,Session,Mark", rows);

/** The same, and then the six flags. */
export const flaggedSessions = (...rows) => csv(`organisationkey,studentkey,Date,Session,Mark,${FLAG_COLUMNS}`, rows);

export const DIMENSIONS = {
  "dim_Organisation.csv": "organisationkey,Organisation_Name\nA,Alder\nB,Birch\n",
  "dim_StudentExtended.csv": "studentkey,Year_Group\np1,7\np2,7\np3,8\n",
};

/** A project whose data folder holds two schools, three pupils and these files. */
export function trust(files, env = {}) {
  const paths = Object.entries({ ...DIMENSIONS, ...files }).filter(([, contents]) => contents !== undefined);
  const place = project(
    Object.fromEntries(paths.map(([path, contents]) => [`data/attendance-weekly/${path}`, contents])),
    env,
  );
  // Loaded late, for the tests that only want the builders above.
  const table = async (name, rest) => (await import("./duck.ts")).rowsOf(place.warehouse, name, rest);
  return {
    ...place,
    data: `${place.dir}/data/attendance-weekly`,
    run: (...params) => place.json("run", "attendance-weekly", ...params.flatMap((param) => ["--param", param])),
    table,
    weekly: () => table("fact_attendance_weekly", "ORDER BY organisationkey, week_start, year_group"),
    quality: async (school = "A") =>
      Object.fromEntries(
        (await table("attendance_quality", `WHERE organisationkey = '${school}'`)).map((row) => [
          row.check_name,
          row.count,
        ]),
      ),
  };
}

/** Both sessions of `days` days in a row. `markOf` is given each session's number. */
export function register(school, pupil, first, days, markOf = () => "/") {
  const dateOf = (day) => new Date(Date.parse(first) + day * 86_400_000).toISOString().slice(0, 10);
  return Array.from(
    { length: days * 2 },
    (_, i) => `${school},${pupil},${dateOf(i >> 1)},${i % 2 ? "PM" : "AM"},${markOf(i)}`,
  );
}
