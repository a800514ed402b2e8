// A published pipeline's report and workbook.
import { z } from "zod";
import type { ReportContext, Tables, WorkbookContext } from "../dag/answers.ts";
import { parseAgainst } from "../dag/params.ts";
import type { Pipeline } from "../dag/types.ts";
import { InputError } from "../support/errors.ts";
import { sheetColumnsOf, xlsxOf } from "../support/xlsx.ts";
import type { Manifest } from "../warehouse/manifest.ts";
import { pipelineTables } from "../warehouse/read.ts";
import { SAMPLE_NOTICE, reportPage } from "./page.ts";

export interface Published {
  manifest: Manifest;
  tables: Tables;
}

function reportContext(pipeline: Pipeline, manifest: Manifest, given: Record<string, string>): ReportContext {
  const { run: id, publishedAt, isSample, params, warnings, holds } = manifest;
  return {
    params: parseAgainst(pipeline.reportParams ?? z.object({}), given, `The report of ${pipeline.name}`),
    has: (table) => manifest.tables.some(({ name }) => name === table),
    run: { id, publishedAt, isSample, params, warnings, holds },
  };
}

/** The report as one HTML page. `from` is a warehouse, for its current version, or a version already opened. */
export function publishedPage(
  pipeline: Pipeline,
  from: string | Published,
  given: Record<string, string> = {},
): string {
  if (!pipeline.report)
    throw new InputError(`${pipeline.name} declares no report. Add one as \`report\` in definePipeline.`);
  const { manifest, tables } = typeof from === "string" ? pipelineTables(from, pipeline.name) : from;
  return reportPage(pipeline.report(tables, reportContext(pipeline, manifest, given)), manifest);
}

/** Marks a file as one that a newer workbook may replace. */
export const WORKBOOK_MARK = "Rollcall workbook";

export async function publishedWorkbook(
  pipeline: Pipeline,
  { manifest, tables }: Published,
  given: Record<string, string>,
  access: Pick<WorkbookContext, "openSource" | "warn">,
): Promise<Buffer> {
  if (!pipeline.workbook) {
    throw new InputError(
      `${pipeline.name} declares no workbook. Add one as \`workbook\` in definePipeline, or save a table with: rollcall query "SELECT * FROM …" --out FILE.xlsx`,
    );
  }
  const sheets = await pipeline.workbook(tables, { ...reportContext(pipeline, manifest, given), ...access });
  const noted = (note = ""): string => (manifest.isSample ? `${SAMPLE_NOTICE}\n${note}`.trim() : note);
  return xlsxOf(
    sheets.map(({ name, note, rows, formats }) => ({
      name,
      note: noted(note),
      columns: sheetColumnsOf(rows, formats),
    })),
    WORKBOOK_MARK,
  );
}
