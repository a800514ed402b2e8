import { InputError } from "../../support/errors.ts";
import { suggest } from "../../support/suggest.ts";
import { findHeader } from "../layout/header.ts";
import type { Reading } from "../types.ts";
import type { SheetHead } from "./head.ts";

const namesOf = (heads: SheetHead[]): string[] => heads.map(({ sheet }) => sheet.name);

/** Which of the sheets that hold anything to read. The others are warned about. */
export function chooseSheets(heads: SheetHead[], reading: Reading): SheetHead[] {
  if (heads.length <= 1) return heads;
  const fitting = fittingSheets(heads, reading);
  const chosen = choose(heads, fitting, reading);
  for (const head of heads.filter((head) => !chosen.includes(head))) {
    const why = fitting.includes(head)
      ? "as --param sheet asks for another."
      : "because no header in it names the columns. If it continues another sheet, copy the header to its top.";
    reading.warn(`${reading.file}: the sheet ${head.sheet.name} was not read, ${why}`);
  }
  return chosen;
}

function choose(heads: SheetHead[], fitting: SheetHead[], { file, params }: Reading): SheetHead[] {
  const asked = params.sheet === "*" ? undefined : params.sheet;
  const named = asked ? sheetsNamed(asked, heads) : [];
  // One parameter serves every workbook of a run, so it settles only those that are in doubt.
  if (fitting.length <= 1) return [fitting[0] ?? named[0] ?? heads[0]];
  if (named.length > 0) return named;
  if (params.sheet === "*") return fitting;
  throw new InputError(
    (asked ? `${file} has no sheet ${asked}. ${suggest(asked, namesOf(heads))} It` : file) +
      ` has several sheets that could be the data: ${namesOf(fitting).join(", ")}. ` +
      "Choose one with --param sheet=NAME, or read them all with --param 'sheet=*'.",
  );
}

/** A name may hold a comma, so it is taken for a list only if no sheet has all of it. */
function sheetsNamed(asked: string, heads: SheetHead[]): SheetHead[] {
  const plain = (name: string): string => name.trim().toLowerCase();
  const among = (names: string[]): SheetHead[] =>
    heads.filter(({ sheet }) => names.map(plain).includes(plain(sheet.name)));
  return among([asked]).length > 0 ? among([asked]) : among(asked.split(","));
}

/** A sheet of notes may name a column or two. One that names all that are required, or half of what the best does, is data. */
function fittingSheets(heads: SheetHead[], { spec }: Reading): SheetHead[] {
  const required = Object.entries(spec.columns).filter(([, { optional }]) => !optional);
  const bare = { ...spec, columns: Object.fromEntries(required) };
  const scores = heads.map(({ rows }) => findHeader(rows, spec)?.named ?? -1);
  const best = Math.max(...scores);
  const hasRequired = ({ rows }: SheetHead): boolean => (findHeader(rows, bare)?.named ?? 0) >= required.length;
  return heads.filter((head, i) => scores[i] >= 0 && (scores[i] * 2 >= best || (scores[i] > 1 && hasRequired(head))));
}
