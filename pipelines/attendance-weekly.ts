import { definePipeline } from "rollcall-etl";
import * as read from "../tasks/attendance-weekly/ingest/index.ts";
import { joinDimensions } from "../tasks/attendance-weekly/join/dimensions.ts";
import { params } from "../tasks/attendance-weekly/params.ts";
import { answers } from "../tasks/attendance-weekly/report/index.ts";
import * as make from "../tasks/attendance-weekly/summarise/index.ts";
import * as tables from "../tasks/attendance-weekly/tables/index.ts";
import { reconcile, validateSchool } from "../tasks/attendance-weekly/validate/index.ts";

const seen = ["validate.pupils", "validate.days"] as const;
const counts = ["validate.counts", "join.counts", "summarise.counts"] as const;

export default definePipeline({
  name: "attendance-weekly",
  description: "A school trust's attendance: rates by week and day, reasons for absence, and the pupils to look at",
  schedule: "0 6 * * 1",
  params,
  sources: read.sources,
  ...answers,
})
  .task("ingest", { each: ["fact_AttendanceSession"], run: read.sessions })
  .task("pupils", { inputs: ["dim_Student", "dim_StudentExtended"], run: read.pupils })
  .task("schools", { inputs: ["dim_Organisation"], run: read.schools })
  .task("calendar", { inputs: ["dim_Date"], run: read.calendar })
  .task("england", { inputs: ["dfe_weekly"], run: read.national })
  .task("marks", { run: make.marks })

  .task("validate", { each: ["ingest"], per: "school", run: validateSchool })
  .task("reconcile", { inputs: ["validate.counts", "validate.quarantine", "schools"], ...reconcile })
  .task("join", { inputs: [...seen, "pupils", "reconcile.schools", "calendar"], run: joinDimensions })

  .task("summarise", { each: ["join.school", "join.roster", "join.weeks", "validate"], ...make.school })
  .task("facts", { inputs: ["summarise.weekly", "summarise.pupilYears", "validate.counts"], ...make.facts })
  .task("quality", { inputs: [...counts, "summarise.school", "schools"], ...make.quality })
  .task("coverage", { inputs: ["summarise.weekly", "summarise.school"], ...make.coverage })
  .task("national", { inputs: ["summarise.comparable", "summarise.school", "england"], run: make.national })
  .task("statistics", { inputs: ["facts.weekly"], run: make.statistics })
  .task("anomalies", { inputs: ["facts.weekly"], run: make.anomalies })

  .persist("facts.weekly", tables.weekly)
  .persist("facts.pupilYears", tables.pupilYears)
  .persist("facts.groups", tables.groups)
  .persist("summarise.daily", tables.daily)
  .persist("summarise.absences", tables.absences)
  .persist("summarise.reasons", tables.reasons)
  .persist("summarise.alerts", tables.alerts)
  .persist("national", tables.national)
  .persist("anomalies", tables.anomalies)
  .persist("statistics", tables.statistics)
  .persist("quality", tables.quality)
  .persist("validate.quarantine", tables.quarantine)
  .persist("summarise.school", tables.schools)
  .persist("summarise.pupils", tables.pupils)
  .persist("marks", tables.marks);
