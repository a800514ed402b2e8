// A published pipeline's report and workbook.
import { z } from "zod";
import type { ReportContext, Tables } from "../dag/answers.ts";
import { parseAgainst } from "../dag/params.ts";
import type { Pipeline } from "../dag/types.ts";
import { InputError } from "../support/errors.ts";
import type { Manifest } from "../warehouse/manifest.ts";
import { pipelineTables } from "../warehouse/read.ts";
import { reportPage } from "./page.ts";

export interface Published {
  manifest: Manifest;
  tables: Tables;
}

export function reportContext(pipeline: Pipeline, manifest: Manifest, given: Record<string, string>): ReportContext {
  const { run: id, publishedAt, isSample, params, warnings } = manifest;
  return {
    params: parseAgainst(pipeline.reportParams ?? z.object({}), given, `The report of ${pipeline.name}`),
    has: (table) => manifest.tables.some(({ name }) => name === table),
    run: { id, publishedAt, isSample, params, warnings },
  };
}

/** The report as one HTML page. `from` is a warehouse, for its current version, or a version already opened. */
export function publishedPage(pipeline: Pipeline, from: string | Published, given: Record<string, string> = {}): string {
  if (!pipeline.report) throw new InputError(`${pipeline.name} declares no report. Add one as \`report\` in definePipeline.`);
  const { manifest, tables } = typeof from === "string" ? pipelineTables(from, pipeline.name) : from;
  return reportPage(pipeline.report(tables, reportContext(pipeline, manifest, given)), manifest);
}
