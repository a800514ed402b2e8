import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { limits } from "../limits.ts";
import { type Located, countNamed, locateColumns } from "./names.ts";
import { isBlank } from "../raw.ts";
import type { Reading } from "../types.ts";

/** Enough rows to get past the titles and see the shape of the data. */
export const HEAD_ROWS = limits.titleRows + 50;

export interface Header {
  names: (string | null)[];
  /** The index of the first row after the titles and the header. */
  firstRow: number;
  /** How many declared columns it names. */
  named: number;
  /** How many rows below it are as wide as it is. With `named`, this ranks the possible delimiters. */
  agreeing: number;
  /** Whether a row of another width is one to set aside, and so may be padded or cut to fit. */
  isAside?(cells: string[]): boolean;
}

/** For a table that has been recognised already, so that its columns are read by position. */
export interface PlacedSpec extends SourceSpec {
  placed?: Pick<Header, "firstRow" | "isAside"> & { width: number; located: Located[] };
}

/** Finds where the table starts among a file's first rows. */
export function findHeader(rows: string[][], spec: PlacedSpec): Header | undefined {
  if (spec.placed) return placedHeader(rows, spec.placed);
  const find = spec.layout ? byLayout : Object.keys(spec.columns).length > 0 ? byNames : byShape;
  const found = find(rows, spec);
  if (!found || found.firstRow > limits.titleRows + 1) return undefined;
  const agreeing = rows.slice(found.firstRow).filter((row) => row.length > 1 && row.length === found.names.length);
  // A layout gives its names whichever way a row was split, so they are no evidence.
  const named = spec.layout ? 0 : countNamed(rows[found.firstRow - 1] ?? [], spec);
  return { ...found, named, agreeing: agreeing.length };
}

/** The columns to read from under a header. */
export const locate = (header: Header, { file, spec }: Reading): Located[] =>
  (spec as PlacedSpec).placed?.located ?? locateColumns(file, header.names, spec);

function placedHeader(rows: string[][], { firstRow, width, isAside }: NonNullable<PlacedSpec["placed"]>): Header {
  const fitting = (some: string[][]): number => some.filter((row) => row.length === width).length;
  return {
    names: Array.from({ length: width }, (_, at) => rows[firstRow - 1]?.[at] ?? ""),
    firstRow,
    named: Math.min(1, fitting(rows.slice(0, firstRow))),
    agreeing: fitting(rows.slice(firstRow)),
    isAside,
  };
}

export function requireHeader(header: Header | undefined, { file, spec }: Reading): Header {
  if (header) return header;
  const required = Object.keys(spec.columns).filter((name) => !spec.columns[name].optional);
  const wanted = spec.layout ? "is laid out as this source's data" : `names the columns ${required.join(", ")}`;
  throw new InputError(
    `${file}: no row within the limit of ${limits.titleRows} title rows ${wanted}. Check that it is the right file, or move it away.`,
  );
}

type Start = Pick<Header, "names" | "firstRow"> | undefined;

const trimmed = (cells: string[]): string[] => cells.map((cell) => cell.trim());

function byLayout(rows: string[][], { layout }: SourceSpec): Start {
  for (const [firstRow, cells] of rows.entries()) {
    const names = isBlank(cells) ? undefined : layout?.(trimmed(cells), rows.slice(0, firstRow).map(trimmed));
    if (names) return { names, firstRow };
  }
  return undefined;
}

function byNames(rows: string[][], spec: SourceSpec): Start {
  const counts = rows.map((cells) => countNamed(cells, spec));
  const index = counts.indexOf(Math.max(1, ...counts));
  return index < 0 ? undefined : { names: rows[index], firstRow: index + 1 };
}

/** With no names to go on, the header is the first row that is about as full as the table's rows get. */
function byShape(rows: string[][]): Start {
  const filled = rows.map((cells) => cells.filter((cell) => cell.trim() !== "").length);
  const typical = filled.filter(Boolean).sort((a, b) => a - b);
  if (typical.length === 0) return undefined;
  const median = typical[typical.length >> 1];
  const index = filled.findIndex((count) => count >= Math.max(median - 1, Math.min(median, 2)));
  const [first, second = []] = rows.slice(index);
  const isNumber = (cell = ""): boolean => /^-?\d[\d ,.]*$/.test(cell.trim());
  const isData = first.some((cell, i) => isNumber(cell) && isNumber(second[i]) && !/^(19|20)\d\d$/.test(cell.trim()));
  return isData ? { names: first.map(() => ""), firstRow: index } : { names: first, firstRow: index + 1 };
}
