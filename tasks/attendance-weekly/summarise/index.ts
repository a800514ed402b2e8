import { factChecks, schoolChecks } from "./agreement.ts";
import { measureCoverage } from "./coverage.ts";
import { gatherFacts } from "./facts.ts";
import { lossChecks } from "./losses.ts";
import { qualityChecks, reportQuality } from "./quality.ts";
import { summariseSchool } from "./school.ts";

export { findAnomalies as anomalies } from "./anomalies.ts";
export { listMarks as marks } from "./marks.ts";
export { compareWithEngland as national } from "./national.ts";
export { describeRates as statistics } from "./statistics.ts";

export const school = { run: summariseSchool, checks: schoolChecks };
export const facts = { run: gatherFacts, checks: factChecks };
export const quality = { run: reportQuality, checks: qualityChecks };
export const coverage = { run: measureCoverage, checks: lossChecks };
