import { type DataFrame, type Source, frameOf, groupRows } from "rollcall-etl";
import { type Phase, phaseOf } from "../spellings.ts";
import { textOf } from "./details.ts";
import { type Warn, readDimension } from "./dimension.ts";

export interface School {
  organisationkey: string;
  organisation_name: string | null;
  phase: Phase | null;
  urn: string | null;
  la_code: string | null;
}

export const SCHOOL_TYPES = {
  organisationkey: "text",
  organisation_name: "text",
  phase: "text",
  urn: "text",
  la_code: "text",
} as const;

/** One row for each school, and how many `copies` there were. Of several, the first with a name is kept. */
export async function readSchools(source: Source, context: Warn): Promise<DataFrame> {
  const rows = await readDimension(source, ["dim_Organisation", "organisationkey"], context, (values) => values);
  const schools = [...groupRows(rows, (values) => String(values.organisationkey))].map(([key, copies]) => {
    const values = copies.find((copy) => copy.Organisation_Name) ?? copies[0];
    return {
      organisationkey: key,
      organisation_name: textOf(values.Organisation_Name),
      phase: phaseOf(textOf(values.Organisation_Type)),
      urn: textOf(values.URN),
      la_code: textOf(values.LA_Code),
      copies: copies.length,
    };
  });
  return frameOf({ ...SCHOOL_TYPES, copies: "integer" }, schools);
}
