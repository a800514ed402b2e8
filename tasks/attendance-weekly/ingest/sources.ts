import type { ColumnSpec, SourceSpec } from "rollcall-etl";
import {
  SCHOOL_IDS,
  SCHOOL_NAMES,
  TOTALS,
  details,
  mark,
  session,
  sessionDate,
  sex,
  studentkey,
} from "./vocabulary.ts";

type Columns = Record<string, ColumnSpec>;

const missing = ["None", "nan", "null", "NA", "N/A"];
const text = { type: "text", optional: true } as const;
const flag = { type: "flag", optional: true } as const;
const organisationkey: ColumnSpec = {
  type: "text",
  key: true,
  aliases: ["partitionkey", ...SCHOOL_IDS, ...SCHOOL_NAMES],
};
const Organisation_Name = { ...text, aliases: SCHOOL_NAMES };

const optionally = (columns: Columns, optional: ColumnSpec["optional"] = true): Columns =>
  Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, { ...column, optional }]));
const quietly = (columns: Columns): Columns => optionally(columns, "quietly");
const anyOf = (columns: Columns): string[][] => Object.keys(columns).map((name) => [name]);

const { Year_Group, Current_NC_Year } = details;

// Only these columns are ever kept, which is what keeps names, birth dates, UPNs and postcodes out of everything.
export const sources = {
  fact_AttendanceSession: {
    name: "fact_AttendanceSession",
    missing,
    needs: [["Mark"], ["is_present", "is_possible"]],
    wide: { into: "Mark", date: "Date", label: "Session", firstMonth: 8 },
    totals: TOTALS,
    columns: {
      organisationkey: { ...organisationkey, ifAlone: { value: "school", doubt: "They could be months or schools." } },
      studentkey,
      Date: sessionDate,
      Session: session,
      Mark: { ...mark, optional: true },
      is_possible: { ...flag, aliases: [["is_poss"]] },
      is_present: flag,
      is_aea: flag,
      is_auth_abs: { ...flag, aliases: [["is_auth"]] },
      is_unauth_abs: { ...flag, aliases: [["is_unauth"]] },
      is_late_L: flag,
      ...quietly({ ...details, Sex: sex, Organisation_Name }),
    },
  },
  dim_Organisation: {
    name: "dim_Organisation",
    optional: true,
    missing,
    needs: [["Organisation_Name"]],
    columns: {
      organisationkey: { ...organisationkey, aliases: ["partitionkey", ...SCHOOL_IDS] },
      Organisation_Name,
      ...quietly({
        Organisation_Type: { ...text, aliases: [["Phase", "School Phase"], ["School Type"]] },
        URN: { ...text, key: true },
        LA_Code: { ...text, key: true },
      }),
    },
  },
  dim_Student: {
    name: "dim_Student",
    optional: true,
    missing,
    needs: anyOf({ Sex: sex, Year_Group, Current_NC_Year }),
    columns: { studentkey, ...optionally({ Sex: sex }), ...quietly({ organisationkey, Year_Group, Current_NC_Year }) },
  },
  dim_StudentExtended: {
    name: "dim_StudentExtended",
    optional: true,
    missing,
    needs: anyOf({ ...details, Sex: sex }),
    columns: { studentkey, ...optionally(details), ...quietly({ organisationkey, Sex: sex }) },
  },
  dim_Date: {
    name: "dim_Date",
    optional: true,
    missing,
    columns: { DateKey: { type: "date" }, AcademicYear: text, TermSession: text },
  },
  dfe_weekly: {
    name: "dfe_weekly",
    optional: "quietly",
    missing: [...missing, "x", "z", "c", ":"],
    needs: [["attendance_perc"]],
    columns: {
      time_period: { type: "integer" },
      time_identifier: { type: "text" },
      geographic_level: { type: "text" },
      education_phase: { type: "text", aliases: ["school_type"] },
      attendance_perc: { type: "number" },
      ...quietly({ country_name: text }),
    },
  },
} satisfies Record<string, SourceSpec>;
