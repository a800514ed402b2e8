// A run's warnings name the export's tables and columns, which a head has never seen.

const TABLES: Record<string, string> = {
  fact_AttendanceSession: "the register",
  dim_StudentExtended: "the export’s table of pupil details",
  dim_Student: "the export’s list of pupils",
  dim_Organisation: "the export’s list of schools",
  dim_Date: "the export’s calendar",
};

/** Not where it is part of a file's path. */
const TABLE = new RegExp(`(?<![\\w/])(${Object.keys(TABLES).join("|")})(?![\\w/]|\\.\\w)`, "g");

export const plainly = (warning: string): string =>
  warning
    .replace(TABLE, (table) => TABLES[table])
    .replace(/^the (?=register|export’s)/, "The ")
    .replace("dimension row", "record")
    .replace(
      /has no column (is_\w+(, )?){6}\. Going on without\./,
      "has no attendance flags, so each mark counts as its code says.",
    );
