import { readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import readSheets from "read-excel-file/node";
import { InputError, messageOf } from "../../support/errors.ts";
import { suggest } from "../../support/suggest.ts";
import { HEAD_ROWS, findHeader, requireHeader } from "../layout/header.ts";
import { checkWidth, limits, mebibytes } from "../limits.ts";
import { locateColumns } from "../layout/names.ts";
import { type Cell, cellText, cellsBatch, isBlank } from "../raw.ts";
import type { RawBatch, Reading } from "../types.ts";

interface Sheet {
  name: string;
  rows: Cell[][];
  head: string[][];
}

export async function* readWorkbook(reading: Reading): AsyncGenerator<RawBatch> {
  const sheets = chooseSheets(await loadSheets(reading), reading);
  for (const { name, rows, head } of sheets) {
    const header = requireHeader(findHeader(head, reading.spec), reading);
    checkWidth(reading.file, header.names.length);
    const located = locateColumns(reading.file, header.names, reading.spec);
    const filled = rows.flatMap((row, index) => (index >= header.firstRow && !isBlank(row) ? [index] : []));
    const batch = cellsBatch(
      filled.map((index) => rows[index]),
      located,
      filled.map((index) => index + 1),
    );
    yield { ...batch, sheet: sheets.length > 1 ? name : undefined };
  }
}

async function loadSheets({ file, path }: Reading): Promise<Sheet[]> {
  try {
    const zip = readFileSync(path);
    let unpacked = 0;
    unzipSync(zip, { filter: ({ originalSize }) => ((unpacked += originalSize), false) });
    if (unpacked > limits.unpackedWorkbookBytes) {
      throw new InputError(
        `${file} unpacks to ${mebibytes(unpacked)}, over the limit of ${mebibytes(limits.unpackedWorkbookBytes)} ` +
          "for a workbook. Save it as CSV.",
      );
    }
    return (await readSheets(zip, { trim: false })).map(({ sheet, data }) => {
      const rows = data as Cell[][];
      return {
        name: sheet,
        rows,
        head: rows.slice(0, HEAD_ROWS).map((row) => row.map((cell) => cellText(cell) ?? "")),
      };
    });
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${file} is cut short, damaged or not a workbook (${messageOf(error)}). Save it again.`);
  }
}

function chooseSheets(sheets: Sheet[], { file, spec, params }: Reading): Sheet[] {
  if (sheets.length === 1) return sheets;
  const namesOf = (some: Sheet[]): string[] => some.map(({ name }) => name);
  if (params.sheet && params.sheet !== "*") {
    const named = sheets.filter(({ name }) => name === params.sheet);
    if (named.length > 0) return named;
    throw new InputError(`${file} has no sheet ${params.sheet}. ${suggest(params.sheet, namesOf(sheets))}`);
  }
  const scores = sheets.map(({ head }) => findHeader(head, spec)?.named ?? -1);
  // A sheet of notes may name a column or two. One that names most of what the best does is data.
  const best = Math.max(...scores);
  const fitting = sheets.filter((_, i) => scores[i] >= 0 && scores[i] * 2 >= best);
  if (fitting.length <= 1) return [fitting[0] ?? sheets[0]];
  if (params.sheet === "*") return fitting;
  throw new InputError(
    `${file} has several sheets that could be the data: ${namesOf(fitting).join(", ")}. ` +
      "Choose one with --param sheet=NAME, or read them all with --param 'sheet=*'.",
  );
}
