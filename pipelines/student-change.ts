import { definePipeline, z } from "rollcall-etl";
import { accountChecks } from "../tasks/shared/accounts.ts";
import { maxQuarantinePercent } from "../tasks/shared/quarantine-limit.ts";
import { compareYears } from "../tasks/student-change/change.ts";
import { ingestStudents } from "../tasks/student-change/ingest.ts";
import { students } from "../tasks/student-change/source.ts";
import { questions } from "../tasks/student-change/questions.ts";
import { report } from "../tasks/student-change/report.ts";
import * as tables from "../tasks/student-change/tables.ts";

const firstYear = z
  .string()
  .regex(/^\d{4}([-/](\d\d|\d{4}))?$/, "Write it as 2012-13")
  .optional()
  .describe("The academic year of the first three columns (default: from the titles, or else 2012-13)");

export default definePipeline({
  name: "student-change",
  description: "Bulgaria's students by subject and degree, and how their numbers change",
  schedule: "0 6 1 * *",
  params: z.object({ firstYear, maxQuarantinePercent }),
  sources: { students },
  report,
  questions,
})
  .task("ingest", { inputs: ["students"], run: ingestStudents, checks: accountChecks })
  .task("compare", { inputs: ["ingest.counts"], run: compareYears })

  .persist("ingest.counts", tables.counts)
  .persist("compare", tables.change)
  .persist("ingest.quality", tables.quality)
  .persist("ingest.quarantine", tables.quarantine);
