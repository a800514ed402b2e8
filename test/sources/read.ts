import { basename } from "node:path";
import ExcelJS from "exceljs";
import { recordsOf } from "rollcall-etl";
import { findSources } from "../../src/sources/find/find.ts";
import { openSource } from "../../src/sources/open.ts";
import { scratch, write } from "../support/cli.ts";

export const day = (iso) => Date.parse(iso) / 86_400_000;

export const columns = (types) => Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));

/** Reads a folder as a task would, by both of the reader's paths, which must agree. */
export async function readFolder(dataDir, spec, params = {}, slices) {
  const { files, warnings } = await findSources(dataDir, { spec });
  const source = openSource(spec, slices ?? files.spec.map((file) => ({ file })), {
    dataDir,
    params,
    warn: (message) => warnings.push(message),
  });
  const all = recordsOf((await source.read()).rows);
  const names = Object.keys(spec.columns);
  const rows = all.map((row) => names.map((name) => row[name]));
  const coded = [];
  for await (const batch of source.coded()) {
    const valueAt = (name, i) => batch.columns[name]?.values[batch.columns[name].codes[i]] ?? null;
    batch.rowNumbers.forEach((_, i) =>
      coded.push(
        names.map((name) =>
          spec.columns[name].type === "flag" && valueAt(name, i) !== null ? valueAt(name, i) === 1 : valueAt(name, i),
        ),
      ),
    );
  }
  if (JSON.stringify(coded) !== JSON.stringify(rows))
    throw new Error(
      `${basename(dataDir)}: coded and typed rows differ: ${JSON.stringify([coded, rows]).slice(0, 600)}`,
    );
  return {
    rows,
    warnings: [...new Set(warnings)],
    lines: all.map((row) => row.source_row),
    problems: all.map((row) => row.problem),
  };
}

export const read = (files, spec, params) => readFolder(write(scratch(), files), spec, params);

export async function workbook(sheets) {
  const book = new ExcelJS.Workbook();
  for (const [name, rows] of Object.entries(sheets)) book.addWorksheet(name).addRows(rows);
  return Buffer.from(await book.xlsx.writeBuffer());
}
