import { definePipeline } from "rollcall-etl";
import { findAnomalies } from "../tasks/attendance-weekly/summarise/anomalies.ts";
import { readCalendar } from "../tasks/attendance-weekly/ingest/calendar.ts";
import { readPupils, readSchools } from "../tasks/attendance-weekly/ingest/dimensions.ts";
import { factChecks, gatherFacts } from "../tasks/attendance-weekly/summarise/facts.ts";
import { ingestSessions } from "../tasks/attendance-weekly/ingest/sessions.ts";
import { joinDimensions } from "../tasks/attendance-weekly/join/dimensions.ts";
import { params } from "../tasks/attendance-weekly/params.ts";
import {
  qualityChecks,
  reconcile,
  reconcileChecks,
  reportQuality,
} from "../tasks/attendance-weekly/summarise/quality.ts";
import { sources } from "../tasks/attendance-weekly/ingest/sources.ts";
import { describeRates } from "../tasks/attendance-weekly/summarise/statistics.ts";
import { summariseSchool } from "../tasks/attendance-weekly/summarise/school.ts";
import { questions } from "../tasks/attendance-weekly/report/questions.ts";
import { report } from "../tasks/attendance-weekly/report/index.ts";
import * as tables from "../tasks/attendance-weekly/tables/index.ts";
import { validateSchool } from "../tasks/attendance-weekly/validate/school.ts";

export default definePipeline({
  name: "attendance-weekly",
  description: "A school trust's attendance sessions, by school, year group and week",
  schedule: "0 6 * * 1",
  params,
  sources,
  report,
  questions,
})
  .task("ingest", { each: ["fact_AttendanceSession"], run: ingestSessions })
  .task("pupils", { inputs: ["dim_Student", "dim_StudentExtended"], run: readPupils })
  .task("schools", { inputs: ["dim_Organisation"], run: readSchools })
  .task("calendar", { inputs: ["dim_Date"], run: readCalendar })

  .task("validate", { each: ["ingest"], per: "school", run: validateSchool })
  .task("reconcile", { inputs: ["validate.counts", "validate.quarantine"], run: reconcile, checks: reconcileChecks })

  .task("join", { inputs: ["validate.pupils", "validate.weeks", "pupils", "schools", "calendar"], run: joinDimensions })

  .task("summarise", { each: ["join", "validate.totals"], run: summariseSchool })
  .task("facts", { inputs: ["summarise", "validate.counts"], run: gatherFacts, checks: factChecks })
  .task("quality", { inputs: ["validate.counts", "join.counts", "schools"], run: reportQuality, checks: qualityChecks })
  .task("statistics", { inputs: ["facts.weekly"], run: describeRates })
  .task("anomalies", { inputs: ["facts.weekly"], run: findAnomalies })

  .persist("facts.weekly", tables.weekly)
  .persist("facts.pupilYears", tables.pupilYears)
  .persist("facts.groups", tables.groups)
  .persist("anomalies", tables.anomalies)
  .persist("statistics", tables.statistics)
  .persist("quality", tables.quality)
  .persist("validate.quarantine", tables.quarantine);
