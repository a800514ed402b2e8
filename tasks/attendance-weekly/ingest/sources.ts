import type { ColumnSpec, SourceSpec } from "rollcall-etl";

const missing = ["None", "nan", "null", "NA", "N/A"];
const text = { type: "text", optional: true } as const;
const flag = { type: "flag", optional: true } as const;
const date = { type: "date", optional: true } as const;
const studentkey = { type: "text", key: true } as const;
const organisationkey = { type: "text" as const, key: true, aliases: ["partitionkey"] };

const quietly = (columns: Record<string, ColumnSpec>): Record<string, ColumnSpec> =>
  Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, { ...column, optional: "quietly" }]));

const details = {
  Year_Group: text,
  Current_NC_Year: text,
  Free_School_Meals: flag,
  Pupil_Premium_Indicator: flag,
  SEN_Status: text,
  English_As_Additional_Language: flag,
  Admission_Date: date,
  Leaving_Date: date,
  Is_Current: flag,
};

// Only these columns are ever read, which is what keeps names, birth dates, UPNs and postcodes out of everything.
export const sources = {
  fact_AttendanceSession: {
    name: "fact_AttendanceSession",
    missing,
    columns: {
      organisationkey,
      studentkey,
      Date: { type: "date" },
      Session: { type: "text" },
      Mark: text,
      is_possible: flag,
      is_present: flag,
      is_aea: flag,
      is_auth_abs: flag,
      is_unauth_abs: flag,
      is_late_L: flag,
      ...quietly({ ...details, Sex: text, Organisation_Name: text }),
    },
  },
  dim_Organisation: {
    name: "dim_Organisation",
    optional: true,
    missing,
    columns: {
      organisationkey,
      Organisation_Name: text,
      ...quietly({ Organisation_Type: text, URN: { ...text, key: true }, LA_Code: { ...text, key: true } }),
    },
  },
  dim_Student: {
    name: "dim_Student",
    optional: true,
    missing,
    columns: { studentkey, Sex: text, ...quietly({ organisationkey, Year_Group: text, Current_NC_Year: text }) },
  },
  dim_StudentExtended: {
    name: "dim_StudentExtended",
    optional: true,
    missing,
    columns: { studentkey, ...details, ...quietly({ organisationkey, Sex: text }) },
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
