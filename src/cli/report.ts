import { existsSync, readFileSync } from "node:fs";
import { extname } from "node:path";
import { checkTarget } from "../analysis/export.ts";
import type { Pipeline } from "../dag/types.ts";
import { REPORT_MARK } from "../report/page.ts";
import { WORKBOOK_MARK, publishedPage, publishedWorkbook } from "../report/published.ts";
import { replaceFile } from "../support/files.ts";
import { onceEach } from "../support/text.ts";
import { hasMark } from "../support/xlsx.ts";
import { pipelineTables } from "../warehouse/read.ts";
import { type Located, typedPath } from "./options.ts";
import { print, shortPath, tell } from "./output.ts";
import { loadPublished } from "./published.ts";
import { refuseToOverwrite } from "./results.ts";

interface ReportOptions extends Located {
  param: Record<string, string>;
  out?: string;
  data?: string;
  force?: boolean;
}

export async function report(nameOrFile: string, options: ReportOptions): Promise<void> {
  const pipeline = await loadPublished(nameOrFile, options.warehouse);
  const out =
    options.out ?? typedPath(`${pipeline.name}-report.${pipeline.workbook && !pipeline.report ? "xlsx" : "html"}`);
  if (out === "-") return print(publishedPage(pipeline, options.warehouse, options.param));
  const extension = extname(out).toLowerCase();
  // Last week's report is meant to be replaced. Any other file is not.
  const isThere = checkTarget(out, options.warehouse) && existsSync(out);
  const isEarlier =
    isThere &&
    (extension === ".xlsx"
      ? await hasMark(out, WORKBOOK_MARK)
      : readFileSync(out).subarray(0, 500).includes(REPORT_MARK));
  if (!isEarlier) refuseToOverwrite(out, options);
  if (extension === ".xlsx") return writeWorkbook(pipeline, out, options);

  replaceFile(out, publishedPage(pipeline, options.warehouse, options.param));
  if (/^\.(xls[mb]?|ods|csv|pdf|docx?)$/.test(extension))
    tell(`Warning: this is an HTML page, whatever its name. For a workbook, end the name with .xlsx.`);
  print(`Wrote ${shortPath(out)}`);
}

async function writeWorkbook(
  pipeline: Pipeline,
  out: string,
  { warehouse, param, data }: ReportOptions,
): Promise<void> {
  const published = pipelineTables(warehouse, pipeline.name);
  const { dataDir, params, mapFile } = published.manifest;
  const warn = onceEach((message) => tell(`Warning: ${message}`));
  let isPrivate = false;
  const bytes = await publishedWorkbook(pipeline, published, param, {
    warn,
    async openSource(name, extra) {
      isPrivate = true;
      const { reopenSource } = await import("../sources/reopen.ts");
      return reopenSource(pipeline.sources, name, extra, {
        pipeline: pipeline.name,
        dataDir: data ?? dataDir,
        mapFile,
        params,
        warehouse,
        warn,
      });
    },
  });
  replaceFile(out, bytes, { mode: isPrivate ? 0o600 : 0o666 });
  print(`Wrote ${shortPath(out)}${isPrivate ? ", which only you can read" : ""}`);
}
