import { definePipeline, z } from "rollcall-etl";
import { ingestAbsence } from "../tasks/absence-england/ingest.ts";
import { levelsAgree } from "../tasks/absence-england/levels.ts";
import { absence } from "../tasks/absence-england/source.ts";
import { summariseAbsence } from "../tasks/absence-england/summarise.ts";
import { regionTrends } from "../tasks/absence-england/trend.ts";
import { questions } from "../tasks/absence-england/questions.ts";
import { report } from "../tasks/absence-england/report.ts";
import * as tables from "../tasks/absence-england/tables.ts";
import { accountChecks } from "../tasks/shared/accounts.ts";
import { maxQuarantinePercent } from "../tasks/shared/quarantine-limit.ts";

export default definePipeline({
  name: "absence-england",
  description: "The DfE's pupil absence in England, by authority, region, school type and reason",
  schedule: "0 6 1 * *",
  params: z.object({ maxQuarantinePercent }),
  sources: { absence },
  report,
  questions,
})
  .task("ingest", { inputs: ["absence"], run: ingestAbsence, checks: accountChecks })
  .task("summarise", { inputs: ["ingest.places"], run: summariseAbsence, checks: { warn: [levelsAgree] } })
  .task("trend", { inputs: ["summarise.regions", "summarise.typesByRegion"], run: regionTrends })

  .persist("ingest.rows", tables.fact)
  .persist("summarise.authorities", tables.authorities)
  .persist("summarise.regions", tables.regions)
  .persist("summarise.schoolTypes", tables.schoolTypes)
  .persist("summarise.byTerm", tables.byTerm)
  .persist("summarise.reasons", tables.reasons)
  .persist("summarise.typesByRegion", tables.typesByRegion)
  .persist("trend", tables.trend)
  .persist("ingest.quality", tables.quality)
  .persist("ingest.quarantine", tables.quarantine);
