import type { Table } from "rollcall-etl";
import { qualityTable, quarantineTable } from "../shared/accounts.ts";

const series: Table["columns"] = {
  subject: ["text", "The field of study"],
  degree: ["text", "professional_bachelor, bachelor or master"],
};

export const counts: Table = {
  name: "student_counts",
  grain: "subject, degree and academic year",
  key: ["subject", "degree", "academic_year"],
  personal: false,
  columns: {
    ...series,
    academic_year: ["text", "As in 2012-13"],
    students: ["integer", "Students enrolled. Null where the source has a dash"],
  },
};

export const change: Table = {
  name: "student_change",
  grain: "subject, degree and pair of years: each neighbouring pair, and first to last",
  key: ["subject", "degree", "from_year", "to_year"],
  personal: false,
  columns: {
    ...series,
    from_year: ["text", "The earlier year"],
    to_year: ["text", "The later year"],
    from_count: ["integer", "Students in the earlier year"],
    to_count: ["integer", "Students in the later year"],
    change_percentage: ["number", "100 × the change ÷ the earlier count"],
    change_over_end_percentage: [
      "number",
      "100 × the change ÷ the later count, for comparing with reports made that way",
    ],
  },
};

export const quality = qualityTable("student", " and notes, which are lines with no counts");
export const quarantine = quarantineTable("student", ["subject", "counts"], { personal: false });
