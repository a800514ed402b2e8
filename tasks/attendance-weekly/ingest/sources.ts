import type { SourceSpec } from "rollcall-etl";

const missing = ["None", "nan", "null", "NA", "N/A"];
const key = { type: "text" } as const;
const schoolKey = { type: "text" as const, aliases: ["partitionkey"] };
const text = { type: "text", optional: true } as const;
const flag = { type: "flag", optional: true } as const;
const date = { type: "date", optional: true } as const;

// Only these columns are ever read, which is what keeps names, birth dates, UPNs and postcodes out of everything.
export const sources = {
  fact_AttendanceSession: {
    name: "fact_AttendanceSession",
    missing,
    columns: {
      organisationkey: schoolKey,
      studentkey: key,
      Date: { type: "date" },
      Session: { type: "text" },
      Mark: text,
      is_possible: flag,
      is_present: flag,
      is_aea: flag,
      is_auth_abs: flag,
      is_unauth_abs: flag,
      is_late_L: flag,
    },
  },
  dim_Organisation: {
    name: "dim_Organisation",
    missing,
    columns: { organisationkey: schoolKey, Organisation_Name: text },
  },
  dim_Student: { name: "dim_Student", optional: true, missing, columns: { studentkey: key, Sex: text } },
  dim_StudentExtended: {
    name: "dim_StudentExtended",
    missing,
    columns: {
      studentkey: key,
      Year_Group: text,
      Current_NC_Year: text,
      Free_School_Meals: flag,
      Pupil_Premium_Indicator: flag,
      SEN_Status: text,
      English_As_Additional_Language: flag,
      Admission_Date: date,
      Leaving_Date: date,
      Is_Current: flag,
    },
  },
  dim_Date: {
    name: "dim_Date",
    optional: true,
    missing,
    columns: { DateKey: { type: "date" }, AcademicYear: text, TermSession: text },
  },
} satisfies Record<string, SourceSpec>;
