import { z } from "rollcall-etl";

export const reportParams = z.object({
  school: z
    .string()
    .optional()
    .describe("A school's name or key, for a file with only its figures and the trust's totals"),
  names: z.boolean().default(false).describe("Look pupils' names up in the source, for the workbook only"),
});

export type ReportParams = z.output<typeof reportParams>;
