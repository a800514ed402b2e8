import type { Table } from "rollcall-etl";
import { quarantineTable } from "../../shared/accounts.ts";
import { CHECKS } from "../counts.ts";
import { REASONS } from "../ingest/entries.ts";
import { ENTRY_COLUMNS } from "../ingest/sessions.ts";
import { school } from "./columns.ts";

export const quality: Table = {
  name: "attendance_quality",
  grain: "school and check",
  personal: false,
  key: ["organisationkey", "check_name"],
  columns: {
    organisationkey: ["text", "The school's key, or null for rows that had none"],
    organisation_name: school.organisation_name,
    check_name: [
      "text",
      Object.entries(CHECKS)
        .map(([name, meaning]) => `${name} (${meaning})`)
        .join("; "),
    ],
    count: ["integer", "How many"],
    first_date: ["date", "For a gap or rows in the future, the first date affected"],
    last_date: ["date", "And the last"],
    detail: ["text", "The warning in plain words, naming no other school. Null where there is nothing to warn of"],
  },
};

const rejected = quarantineTable("attendance", ["organisationkey", "studentkey", "Date", ...ENTRY_COLUMNS]);

export const quarantine: Table = {
  ...rejected,
  personal: true,
  // A wide row holds many sessions.
  key: [...rejected.key, "Date", "Session", "Mark"],
  columns: { ...rejected.columns, reason: ["text", `The first that applies of: ${Object.values(REASONS).join("; ")}`] },
};
